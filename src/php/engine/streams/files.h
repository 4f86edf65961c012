/* The disk as PHP's streams show it: muting.c, schemes.c and files.c, in that order. */

#pragma once
#include "state.h"
#include "ext/standard/file.h"

/* Between mute and unmute no warning of this fiber is shown, reaches an error handler, or shows in error_get_last(). */
typedef struct locator_muting {
    bool is_on;
    const void *fiber;
    struct locator_muting *next;
    int reporting, handler_mask, handling, last_type, last_line;
    zend_string *last_message, *last_file;
} locator_muting;

void locator_muting_startup(bool is_temporary);
void locator_muting_after_request(void);
/* `path` is what is about to be touched, or NULL if no PHP code can run. */
void locator_mute(locator_muting *muting, const char *path);
void locator_unmute(locator_muting *muting);

/* Our wrapper is known by the address of its label. */
extern const char locator_wrapper_label[];
bool locator_is_our_url(const char *url);
/* False while PHP code has replaced or removed file://. */
bool locator_has_plain_files(void);
/* Whether this request has registered or removed any stream wrapper. */
bool locator_has_own_wrappers(void);
bool locator_is_user_wrapped(const char *path);
/* The length of the scheme in `scheme://…`, or 0 for a plain path. */
size_t locator_scheme_length(const char *path);
/* Whether OPcache passes this path on without caching it. */
bool locator_is_uncached_url(const char *path);

/* NULL if it is not set. */
const char *locator_open_basedir(void);
/* NULL: nothing is restricted. "": what is seen now is not the plain disk. Else open_basedir. */
const char *locator_restriction(void);
bool locator_within_basedir(const char *path);
bool locator_stream_stat(const char *path, uint32_t *mode, uint64_t *size);
bool locator_stream_list(const char *path, locator_sink sink, void *context);
void locator_stream_read(const char *path, size_t limit, locator_sink sink, void *content, void *headers, void *failure);
void locator_search_include_path(const char *relative, size_t length, zval *out);
bool locator_working_directory(char *buffer, size_t size);
bool locator_change_directory(const char *path);
