/* Our stream wrapper: wrapper.c, access.c and open_files.c, in that order. */

#pragma once
#include "streams/files.h"

typedef enum {
    LOCATOR_OPEN, LOCATOR_STAT, LOCATOR_LIST,
    /* The path of the link that the URL names, if it names one. */
    LOCATOR_LINK,
    /* The path that a write would go to, and whether a write would succeed. */
    LOCATOR_TARGET, LOCATOR_WRITABLE,
    /* The core's intents, each of which is answered with a path to work on. */
    LOCATOR_REPLACE, LOCATOR_UPDATE, LOCATOR_UPDATE_EXISTING, LOCATOR_CREATE, LOCATOR_TOUCH, LOCATOR_CHANGE,
    LOCATOR_MAKE_DIRECTORY, LOCATOR_MAKE_DIRECTORIES, LOCATOR_REMOVE, LOCATOR_REMOVE_DIRECTORY,
    LOCATOR_MOVE_AWAY, LOCATOR_MOVE_FILE_HERE, LOCATOR_MOVE_DIRECTORY_HERE,
} locator_question;
/* The first three come with the cause of the failure, a path, and a list of names. */
typedef enum { LOCATOR_FAILED, LOCATOR_PATH, LOCATOR_NAMES, LOCATOR_VIRTUAL_DIRECTORY, LOCATOR_YES, LOCATOR_NO } locator_answer;
typedef struct {
    locator_answer answer;
    /* For LOCATOR_STAT: whether a writable root covers the URL. */
    bool takes_writes;
} locator_reply;

void locator_streams_startup(locator_reply (*answer)(locator_question question, const char *url, zval *out));
/* Stands in for file_put_contents(), whose own handler is `original`. May bail out. */
void locator_put_contents(zif_handler original, zend_execute_data *call, zval *result);
bool locator_scheme_is_taken(const char *scheme, size_t length);
/* For this request only. */
void locator_register_scheme(const char *scheme, size_t length);

void locator_access_startup(bool is_late);
void locator_access_shutdown(void);
/* R_OK, W_OK or X_OK if is_readable(), is_writable() or is_executable() is what is running, and else 0. */
int locator_wanted_access(void);

/* Gives the stream of a real file what it would lose by being handed out through our wrapper. */
void locator_watch_stream(php_stream *stream, zend_string *written);
