/* Bailouts, and the engine's per-thread state. No function of the shim bails out unless it says so. */

#pragma once
#include "versions.h"

_Static_assert(sizeof(void *) == 8, "only 64-bit PHP is supported");

#ifdef ZTS
#define PER_THREAD __thread
#else
#define PER_THREAD
#endif

/* Hands Rust some bytes for the length of the call. */
typedef void (*locator_sink)(void *context, const char *bytes, size_t length);

/* What locator_request_number() gives. */
extern PER_THREAD uint64_t locator_current_request;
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

bool locator_has_bailed(void);
void locator_set_bailed(bool has_bailed);
/* Bails out if a bailout was caught. */
void locator_resume_bailout(void);
bool locator_is_unwinding(void);
/* Whether PHP code is running, and no exception is on its way. */
bool locator_is_running(void);
/* Tells this thread's requests apart. It changes with locator_count_request(), when a request's memory is gone. */
uint64_t locator_request_number(void);
uint64_t locator_count_request(void);
bool locator_is_starting(void);
/* Zeroed memory that the workers inherit as they do OPcache's, or NULL. Call it before they are forked. */
void *locator_share(size_t size);
/* Gives NULL. */
void *locator_unshare(void *memory, size_t size);
const void *locator_active_fiber(void);
void locator_forget_paths(void);
HashTable *locator_class_table(void);
HashTable *locator_function_table(void);
HashTable *locator_included_files(void);
const char *locator_entry_script(void);
const char *locator_sapi_name(void);
/* The core's StartOptions. */
typedef struct {
    bool ignores_ini;
    const char *ini, *settings, *library;
} locator_options;
locator_options locator_start_options(void);
const char *locator_ini(const char *name);
bool locator_ini_is_on(const char *name);
void locator_variable(const char *name, locator_sink sink, void *context);
/* zval_ptr_dtor(). */
void locator_release(zval *value);
uint64_t locator_hash(const char *bytes, size_t length);
/* NULL after a bailout. */
zend_string *locator_hashed_string(const char *bytes, size_t length, uint64_t hash);

static zend_always_inline bool locator_is_on(const zend_ini_entry *setting)
{
    zend_string *value = setting->value;
    return value && ZSTR_VAL(value)[0] && (ZSTR_LEN(value) == 1 ? (unsigned) (ZSTR_VAL(value)[0] - '1') < 9 : zend_ini_parse_bool(value));
}
