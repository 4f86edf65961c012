/*
 * True answers from is_readable(), is_writable() and is_executable(), and from SplFileInfo's methods of those names.
 *
 * For a plain file PHP asks the operating system. For a URL it only compares the owner and the mode from stat(), perhaps
 * from its cache, which says nothing of root, of ACLs, or of the directory that a copy would go to. See php_stat().
 *
 * So these functions are wrapped. The wrapper keeps our URLs out of that cache, and calls PHP's own function, which reads
 * its arguments as ever. If that then asks about a URL of ours, it gets a mode that allows everything or nothing.
 */

#include "streams/wrapper.h"
#include "ext/spl/spl_directory.h"
#include "ext/standard/basic_functions.h"
#include "ext/standard/php_filestat.h"

static void uncache_our_url(void)
{
    if (UNEXPECTED(FG(stream_wrappers)) && BG(CurrentStatFile) && locator_is_our_url(ZSTR_VAL(BG(CurrentStatFile)))) {
        php_clear_stat_cache(false, NULL, 0);
    }
}

/* The call that a wrapper is passing on. Its handler would not tell, as another extension may have wrapped ours in turn. */
typedef struct {
    const zend_execute_data *frame;
    const zend_function *function;
    zif_handler wrapper;
} question;

static PER_THREAD question asked;

static zend_always_inline void pass_on(zif_handler original, zif_handler wrapper, zend_execute_data *call, zval *result)
{
    question outer = asked;
    asked = (question) {call, call->func, wrapper};
    uncache_our_url();
    original(call, result);
    uncache_our_url();
    asked = outer;
}

#define WRAPPER(name)                                                          \
    static zif_handler php_##name;                                             \
    static void ZEND_FASTCALL on_##name(zend_execute_data *call, zval *result) \
    {                                                                          \
        pass_on(php_##name, on_##name, call, result);                          \
    }

WRAPPER(is_readable)
WRAPPER(is_writable)
WRAPPER(is_writeable)
WRAPPER(is_executable)
WRAPPER(info_is_readable)
WRAPPER(info_is_writable)
WRAPPER(info_is_executable)

typedef struct {
    const char *name;
    bool is_method;
    int wanted;
    zif_handler *original, ours;
} wrapped;

static const wrapped all[] = {
    {"is_readable", false, R_OK, &php_is_readable, on_is_readable},
    {"is_writable", false, W_OK, &php_is_writable, on_is_writable},
    {"is_writeable", false, W_OK, &php_is_writeable, on_is_writeable},
    {"is_executable", false, X_OK, &php_is_executable, on_is_executable},
    {"isreadable", true, R_OK, &php_info_is_readable, on_info_is_readable},
    {"iswritable", true, W_OK, &php_info_is_writable, on_info_is_writable},
    {"isexecutable", true, X_OK, &php_info_is_executable, on_info_is_executable},
    {0},
};

/* `asked` is stale after a fatal error, so compare the frame and the function. */
int locator_wanted_access(void)
{
    const zend_execute_data *frame = EG(current_execute_data);
    for (const wrapped *one = all; frame && frame == asked.frame && frame->func == asked.function && one->name; one++) {
        if (one->ours == asked.wrapper) {
            return one->wanted;
        }
    }
    return 0;
}

static void swap(HashTable *functions, bool are_methods, bool installs)
{
    for (const wrapped *one = all; one->name; one++) {
        zend_internal_function *function = zend_hash_str_find_ptr(functions, one->name, strlen(one->name));
        if (one->is_method != are_methods || !function || function->type != ZEND_INTERNAL_FUNCTION) {
            continue;
        }
        *one->original = *one->original ? *one->original : function->handler;
        if (function->handler == (installs ? *one->original : one->ours)) {
            function->handler = installs ? one->ours : *one->original;
        }
    }
}

/* Each of PHP's own subclasses has a copy of the methods. */
static void swap_methods(bool installs)
{
    zend_class_entry *class;
    ZEND_HASH_FOREACH_PTR(CG(class_table), class) {
        if (class->type == ZEND_INTERNAL_CLASS && instanceof_function(class, spl_ce_SplFileInfo)) {
            swap(&class->function_table, true, installs);
        }
    } ZEND_HASH_FOREACH_END();
}

/* A program's subclass copies the methods too, and OPcache shares it with pools that may not have loaded us. */
void locator_access_startup(bool is_late)
{
    swap(CG(function_table), false, true);
    if (!is_late) {
        swap_methods(true);
    }
}

void locator_access_shutdown(void)
{
    swap(CG(function_table), false, false);
    swap_methods(false);
}
