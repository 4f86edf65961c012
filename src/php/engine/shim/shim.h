/* What Rust cannot reach by itself: PHP's macros, and zend_try. ffi.rs declares every function that Rust calls. */

#ifndef LOCATOR_SHIM_H
#define LOCATOR_SHIM_H

#include "php.h"
#include "zend_exceptions.h"

#ifdef ZTS
#define PER_THREAD __thread
#else
#define PER_THREAD
#endif

/* Set from a bailout (a fatal error, a timeout) until locator_resume_bailout(). */
extern PER_THREAD bool locator_bailed;

/*
 * Runs code that may bail out. A bailout is a longjmp, which would skip Rust's destructors and leave its cells
 * borrowed. So it is caught here, every later guarded call does nothing, Rust returns in the ordinary way, and the
 * outermost handler resumes it.
 */
#define GUARDED(...)                   \
    do {                               \
        if (!locator_bailed) {         \
            zend_try {                 \
                __VA_ARGS__;           \
            } zend_catch {             \
                locator_bailed = true; \
            } zend_end_try();          \
        }                              \
    } while (0)

void locator_resume_bailout(void);
const char *locator_type_name(const zval *value);
bool locator_is_native(const zend_object *object);
bool locator_class_exists(const char *name, size_t length);
void locator_make_stage(void);
bool locator_include_staged(void);

/* Hands Rust some bytes for the length of the call. */
typedef void (*locator_sink)(void *context, const char *bytes, size_t length);

/* Between mute and unmute no warning is shown, reaches an error handler, or shows in error_get_last(). */
typedef struct {
    bool is_on;
    int reporting, handler_mask, last_type, last_line;
    zend_error_handling_t handling;
    zend_string *last_message, *last_file;
} locator_muting;

void locator_mute(locator_muting *saved);
void locator_unmute(locator_muting *saved);

#endif
