/* Bailouts, and the engine's per-thread state. */

#include "state.h"
#include "SAPI.h"
#include "main/php_main.h"
#include <dlfcn.h>
#include <sys/mman.h>
#include "ext/standard/php_filestat.h"

PER_THREAD bool locator_bailed;
PER_THREAD uint64_t locator_current_request;

bool locator_has_bailed(void)
{
    return locator_bailed;
}

void locator_set_bailed(bool has_bailed)
{
    locator_bailed = has_bailed;
}

void locator_resume_bailout(void)
{
    if (UNEXPECTED(locator_bailed)) {
        locator_bailed = false;
        zend_bailout();
    }
}

bool locator_is_unwinding(void)
{
    return locator_bailed || EG(exception);
}

bool locator_is_running(void)
{
    return EG(current_execute_data) && EG(active) && !EG(exception);
}

uint64_t locator_request_number(void)
{
    return locator_current_request;
}

uint64_t locator_count_request(void)
{
    return ++locator_current_request;
}

bool locator_is_starting(void)
{
    return php_during_module_startup();
}

void *locator_share(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

void *locator_unshare(void *memory, size_t size)
{
    if (memory) {
        munmap(memory, size);
    }
    return NULL;
}

void locator_forget_paths(void)
{
    php_clear_stat_cache(true, NULL, 0);
}

const void *locator_active_fiber(void)
{
    return EG(active_fiber);
}

HashTable *locator_class_table(void)
{
    return CG(class_table);
}

HashTable *locator_function_table(void)
{
    return CG(function_table);
}

HashTable *locator_included_files(void)
{
    return &EG(included_files);
}

const char *locator_entry_script(void)
{
    return SG(request_info).path_translated;
}

const char *locator_sapi_name(void)
{
    return sapi_module.name;
}

locator_options locator_start_options(void)
{
    Dl_info library = {0};
    dladdr((const void *) locator_start_options, &library);
    return (locator_options) {sapi_module.php_ini_ignore, sapi_module.php_ini_path_override, sapi_module.ini_entries, library.dli_fname};
}

const char *locator_ini(const char *name)
{
    zend_ini_entry *entry = zend_hash_str_find_ptr(EG(ini_directives), name, strlen(name));
    return entry && entry->value ? ZSTR_VAL(entry->value) : NULL;
}

bool locator_ini_is_on(const char *name)
{
    const zend_ini_entry *entry = zend_hash_str_find_ptr(EG(ini_directives), name, strlen(name));
    return entry && locator_is_on(entry);
}

/* Under the lock that putenv() takes in another thread. */
void locator_variable(const char *name, locator_sink sink, void *context)
{
    tsrm_env_lock();
    const char *value = getenv(name);
    if (value) {
        sink(context, value, strlen(value));
    }
    tsrm_env_unlock();
}

void locator_release(zval *value)
{
    GUARDED(zval_ptr_dtor(value));
}

uint64_t locator_hash(const char *bytes, size_t length)
{
    return zend_inline_hash_func(bytes, length);
}

zend_string *locator_hashed_string(const char *bytes, size_t length, uint64_t hash)
{
    zend_string *volatile string = NULL;
    GUARDED(string = zend_string_init(bytes, length, false); ZSTR_H(string) = hash);
    return string;
}
