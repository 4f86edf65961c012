/* Declaring a class from a note (binding.c), and what may forbid that (objections.c). */

#pragma once
#include "loading/frames.h"
#include "loading/front.h"

typedef enum { LOCATOR_DECLINED, LOCATOR_BOUND, LOCATOR_TO_LINK } locator_bound;

/* `request` is the one for which a note is valid. In any other, the next five functions do nothing. */
/* The file's real name; NULL if OPcache no longer has the noted script for this path. */
zend_string *locator_noted_file(const locator_note *note, zend_string *path, uint64_t request);
/* The note's `spelled`. */
zend_string *locator_noted_spelling(const locator_note *note, uint64_t request);
/* Runs no PHP code. */
locator_bound locator_bind(const locator_note *note, zend_string *path, uint64_t request);
/* The same for the class named `key` in lower case; NULL unless that takes no other step. `path` may be NULL. */
zend_class_entry *locator_bind_wanted(const locator_note *note, zend_string *path, uint64_t request, zend_string *key);
/* Must follow LOCATOR_TO_LINK at once. If observers are to be told, only this declares the class. */
void locator_link(const locator_note *note, const locator_inclusion *inclusion, uint64_t request);
void locator_binding_after_request(void);
/* A bit for each of $_SERVER, $_ENV and $_REQUEST that PHP has filled. */
uint8_t locator_filled_globals(void);
/* Whether an include of `path` would get the noted script from OPcache. */
bool locator_is_current(const locator_note *note, zend_string *path);
/* Whether all that the class was linked with is declared. */
bool locator_links_as_noted(const locator_note *note);
/* A script that is trusted until an earlier time than this must be checked. 0 if timestamps are not checked. */
time_t locator_timestamps_due_before(void);

typedef enum { LOCATOR_NO_OBJECTION, LOCATOR_NO_OPCACHE, LOCATOR_HOOKED, LOCATOR_FILES_WRAPPED, LOCATOR_LOADED_LATE } locator_objection;
/* A hook of the engine, and the other extension's function in it. */
typedef struct {
    const char *name;
    const void *function;
} locator_hook;

/* Sets `hook` for LOCATOR_HOOKED. While OPcache is idle, this tells what would be in the way if it were not. */
locator_objection locator_binding_objection(locator_hook *hook);
bool locator_is_shared_memory_held(void);
/* Whether something that OPcache has made immutable lies in its shared memory. */
bool locator_outlasts_request(const void *immutable);

/* Whether this request is known to have been given a script from the shared memory. */
extern PER_THREAD bool locator_has_shared_script;
/* Whether another extension must be told of the code that runs, or of what is declared. Set before any note is used. */
extern PER_THREAD bool locator_is_observed;

/* Whether a file may be replayed, which leaves out calls of function_exists() and declarations of functions. */
bool locator_may_skip_calls(void);

/* Only code that OPcache has stored has no count of references. */
static zend_always_inline bool locator_is_shared(const zend_op_array *code)
{
    return !code->refcount && locator_outlasts_request(code->opcodes);
}

static zend_always_inline bool locator_is_in_front(void)
{
    return EXPECTED(zend_compile_file == locator_compile_in_front) && EXPECTED(zend_execute_ex == execute_ex);
}

/* Whether nothing has come into binding's way since this request has checked its notes. */
static zend_always_inline bool locator_is_unobstructed(void)
{
    return EXPECTED(locator_is_on(locator_settings.enable)) && locator_is_in_front()
        && EXPECTED(zend_inheritance_cache_get == locator_on_get_linked) && EXPECTED(!locator_is_on(locator_settings.revalidate_path))
        && (EXPECTED(!FG(stream_wrappers)) || locator_has_plain_files());
}
