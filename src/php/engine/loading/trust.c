/*
 * OPcache's own record of when to check a script next is shared with pools that trust nothing, and could not be taken
 * back when Composer runs. So we leave it alone, and switch the checks off while OPcache hands out one marked script.
 *
 * A script has a mark under its real name. A spelling that OPcache holds gets a copy, which saves resolving it.
 */

#include "loading/trust.h"
#include "loading/frames.h"

PER_THREAD time_t locator_looked_at;
PER_THREAD uint64_t locator_least_marks[LOCATOR_MOST_VENDORS];
PER_THREAD size_t locator_trusted_count;

static locator_trust_listener core;
static zif_handler next_file_exists;

/* ---- Scripts ---- */

bool locator_is_trusting(void)
{
    if (locator_looked_at && UNEXPECTED(time(NULL) != locator_looked_at)) {
        core.look_again();
    }
    return locator_trusted_count > 0;
}

/* 0 unless the script has a mark that holds, or gets one now. */
static uint64_t mark_of(zend_string *real)
{
    if (!real || !locator_is_lasting(real)) {
        return 0;
    }
    uint64_t mark = locator_valid_mark(real);
    if (!mark && (mark = core.mark_for(real))) {
        if (!locator_opcache_checks_now(real)) {
            return 0;
        }
        locator_put_mark(locator_key_of_script(real), mark);
    }
    return mark;
}

bool locator_trusts_script(zend_string *real)
{
    return locator_is_trusting() && mark_of(real);
}

/* As OPcache would resolve it. A relative path could lead through a wrapper in PHP, which must not be asked twice. */
static zend_string *real_name(const zend_file_handle *handle)
{
    const zend_execute_data *includer = EG(current_execute_data);
    const char *path = ZSTR_VAL(handle->filename);
    if (handle->opened_path) {
        return zend_string_copy(handle->opened_path);
    } else if (path[0] == '/') {
        return locator_resolve(handle->filename);
    }
    bool is_plain = !locator_scheme_length(path) && !locator_has_own_wrappers();
    return is_plain && includer->func && ZEND_USER_CODE(includer->func->type) ? locator_resolve_in(includer->func, handle->filename) : NULL;
}

static zend_never_inline bool is_trusted_spelling(const zend_file_handle *handle)
{
    zend_string *spelled = handle->filename, *real = real_name(handle);
    uint64_t mark = mark_of(real);
    if (mark && locator_is_lasting(spelled) && ZSTR_VAL(spelled)[0] == '/' && locator_is_link_free(spelled, real)) {
        locator_put_mark(locator_key_of_script(spelled), mark);
    }
    if (real) {
        zend_string_release(real);
    }
    return mark != 0;
}

static bool is_trusted_handle(const zend_file_handle *handle, zend_string *real)
{
    if (real) {
        return mark_of(real) != 0;
    }
    return (locator_is_lasting(handle->filename) && locator_valid_mark(handle->filename)) || is_trusted_spelling(handle);
}

/* A handle that is really open has been to the disk already, and OPcache could compile it without our hearing of it. */
void locator_spare_check(const zend_file_handle *handle, zend_string *real)
{
    if (handle == locator_judged_handle) {
        return;
    }
    locator_resume_checks();
    bool is_trusted = handle->type == ZEND_HANDLE_FILENAME && handle->filename && EG(current_execute_data)
        && locator_may_pause_checks() && locator_is_trusting()
        && is_trusted_handle(handle, real);
    locator_resume_bailout();
    locator_judged_handle = handle;
    if (is_trusted) {
        locator_pause_checks();
    }
}

/* With opcache.enable_file_override, OPcache answers for the scripts that it holds, and checks their timestamps to do so. */
static void ZEND_FASTCALL on_file_exists(zend_execute_data *call, zval *result)
{
    const zval *path = ZEND_CALL_NUM_ARGS(call) == 1 ? ZEND_CALL_ARG(call, 1) : NULL;
    bool may_be_trusted = locator_looked_at && path && Z_TYPE_P(path) == IS_STRING && locator_may_pause_checks() && locator_is_trusting();
    zend_string *real = may_be_trusted && locator_opcache_lists(Z_STR_P(path)) ? locator_resolve(Z_STR_P(path)) : NULL;
    bool is_trusted = mark_of(real);
    if (real) {
        zend_string_release(real);
    }
    locator_resume_bailout();
    if (is_trusted) {
        locator_pause_checks();
    }
    next_file_exists(call, result);
    locator_resume_checks();
}

static zend_internal_function *file_exists(void)
{
    return zend_hash_str_find_ptr(CG(function_table), ZEND_STRL("file_exists"));
}

/* OPcache takes that function over only when all modules have started. */
static void watch_file_exists(void)
{
    static bool has_tried;
    if (!__atomic_exchange_n(&has_tried, true, __ATOMIC_SEQ_CST) && locator_ini_is_on("opcache.enable_file_override") && file_exists()) {
        next_file_exists = file_exists()->handler;
        __atomic_store_n(&file_exists()->handler, on_file_exists, __ATOMIC_SEQ_CST);
    }
}

/* ---- The request's directories ---- */

void locator_trust(const uint64_t *least_marks, size_t count)
{
    locator_looked_at = time(NULL);
    locator_trusted_count = locator_marks ? MIN(count, LOCATOR_MOST_VENDORS) : 0;
    memcpy(locator_least_marks, least_marks, locator_trusted_count * sizeof *least_marks);
    if (locator_has_opcache()) {
        watch_file_exists();
    }
}

void locator_end_trust(void)
{
    locator_looked_at = 0;
    locator_trusted_count = 0;
    locator_resume_checks();
}

void locator_trust_startup(locator_trust_listener listener)
{
    core = listener;
}

void locator_trust_shutdown(void)
{
    if (next_file_exists && file_exists() && file_exists()->handler == on_file_exists) {
        file_exists()->handler = next_file_exists;
    }
}
