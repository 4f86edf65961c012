/* Asking OPcache through its public functions and settings. */

#include "loading/opcache.h"
#include "neighbours.h"
#include "values/calls.h"
#include "SAPI.h"

PER_THREAD locator_opcache_settings locator_settings;
PER_THREAD const zend_file_handle *locator_judged_handle;
PER_THREAD bool locator_are_checks_paused;

/* Those that are asked for each class. INI entries and handlers both last as long as the thread. */
static PER_THREAD const zend_ini_entry *restrict_api;
static PER_THREAD zif_handler get_status, is_script_cached, invalidate;

static const zend_ini_entry *setting(const char *name)
{
    return zend_hash_str_find_ptr(EG(ini_directives), name, strlen(name));
}

static zif_handler handler(const char *name)
{
    return locator_own_handler("zend opcache", name);
}

/* The variable that OnUpdateBool() or OnUpdateLong() writes. */
static void *variable_of(const zend_ini_entry *entry)
{
    void *mh_arg1 = entry->mh_arg1, *mh_arg2 = entry->mh_arg2;
    return ZEND_INI_GET_ADDR();
}

bool locator_has_opcache(void)
{
    if (!get_status && zend_hash_str_exists(&module_registry, ZEND_STRL("zend opcache"))) {
        locator_settings = (locator_opcache_settings) {
            .enable = setting("opcache.enable"),
            .validate_timestamps = setting("opcache.validate_timestamps"),
            .revalidate_freq = setting("opcache.revalidate_freq"),
            .revalidate_path = setting("opcache.revalidate_path"),
        };
        restrict_api = setting("opcache.restrict_api");
        is_script_cached = handler("opcache_is_script_cached");
        invalidate = handler("opcache_invalidate");
        bool is_whole = locator_settings.enable && locator_settings.validate_timestamps && locator_settings.revalidate_freq
            && locator_settings.revalidate_path && restrict_api && is_script_cached && invalidate;
        get_status = is_whole ? handler("opcache_get_status") : NULL;
        if (get_status && locator_settings.validate_timestamps->on_modify == OnUpdateBool && locator_settings.revalidate_freq->on_modify == OnUpdateLong) {
            locator_settings.checks_timestamps = variable_of(locator_settings.validate_timestamps);
            locator_settings.seconds_between_checks = variable_of(locator_settings.revalidate_freq);
        }
    }
    return get_status != NULL;
}

bool locator_is_opcaches(const void *function)
{
    /* For each answer, the last two functions that have had it. */
    static PER_THREAD const void *known[2][2];
    for (int answer = 0; answer < 2; answer++) {
        if (known[answer][0] == function || known[answer][1] == function) {
            return function && answer;
        }
    }
    bool answer = locator_is_part_of(function, "zend opcache");
    known[answer][1] = known[answer][0];
    known[answer][0] = function;
    return answer;
}

/*
 * Under opcache.restrict_api, OPcache answers only if the page's path starts with the setting, so for this call it does.
 * No script gets to see the answer. See validate_api_restriction().
 */
static void call(zif_handler function, const zval *arguments, uint32_t count, zval *out)
{
    char *script = SG(request_info).path_translated;
    if (restrict_api->value && ZSTR_LEN(restrict_api->value)) {
        SG(request_info).path_translated = ZSTR_VAL(restrict_api->value);
    }
    locator_call_handler(function, arguments, count, out);
    SG(request_info).path_translated = script;
}

void locator_opcache_status(zval *out)
{
    zval with_scripts;
    ZVAL_FALSE(&with_scripts);
    if (locator_has_opcache()) {
        call(get_status, &with_scripts, 1, out);
    }
}

static bool is_cached(zend_string *path)
{
    zval argument, answer;
    ZVAL_STR(&argument, path);
    ZVAL_FALSE(&answer);
    if (locator_has_opcache()) {
        call(is_script_cached, &argument, 1, &answer);
    }
    return Z_TYPE(answer) == IS_TRUE;
}

bool locator_opcache_has_script(zend_string *path)
{
    locator_resume_checks();
    return is_cached(path);
}

bool locator_opcache_lists(zend_string *path)
{
    locator_pause_checks();
    bool is_listed = is_cached(path);
    locator_resume_checks();
    return is_listed;
}

/* See validate_timestamp_and_record(). */
bool locator_opcache_checks_now(zend_string *path)
{
    locator_resume_checks();
    if (!locator_may_pause_checks()) {
        return false;
    }
    zend_long seconds = *locator_settings.seconds_between_checks;
    *locator_settings.seconds_between_checks = 0;
    bool is_unchanged = is_cached(path);
    *locator_settings.seconds_between_checks = seconds;
    return is_unchanged;
}

void locator_opcache_forget(zend_string *path)
{
    zval arguments[2], answer;
    ZVAL_STR(&arguments[0], path);
    ZVAL_TRUE(&arguments[1]);
    if (locator_has_opcache()) {
        call(invalidate, arguments, 2, &answer);
    }
}

void locator_opcache_forget_below(const zend_string *directory)
{
    zval with_scripts, status;
    ZVAL_TRUE(&with_scripts);
    ZVAL_FALSE(&status);
    if (locator_has_opcache()) {
        call(get_status, &with_scripts, 1, &status);
    }
    const zval *scripts = Z_TYPE(status) == IS_ARRAY ? zend_hash_str_find(Z_ARR(status), ZEND_STRL("scripts")) : NULL;
    size_t length = ZSTR_LEN(directory);
    zend_string *file;
    if (scripts && Z_TYPE_P(scripts) == IS_ARRAY) {
        ZEND_HASH_FOREACH_STR_KEY(Z_ARR_P(scripts), file) {
            if (file && strncmp(ZSTR_VAL(file), ZSTR_VAL(directory), length) == 0 && ZSTR_VAL(file)[length] == '/') {
                locator_opcache_forget(file);
            }
        } ZEND_HASH_FOREACH_END();
    }
    locator_release(&status);
}

void locator_opcache_shutdown(void)
{
    get_status = NULL;
}
