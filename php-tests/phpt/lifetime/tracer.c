/*
 * An observer, as tracers have: it calls trace_hook(FUNCTION, HAS_ENDED) around loadClass() and traced().
 * With tracer.hook=compile or tracer.hook=execute it sits in that hook of the engine instead, as profilers do.
 * With tracer.hook=declare it stands in front of the instruction that declares a class.
 */

#include "php.h"
#include "zend_observer.h"

static void tell(zend_execute_data *call, bool has_ended)
{
    zval hook, arguments[2], result;
    ZVAL_STRING(&hook, "trace_hook");
    ZVAL_STR(&arguments[0], call->func->common.function_name);
    ZVAL_BOOL(&arguments[1], has_ended);
    call_user_function(NULL, NULL, &hook, &result, 2, arguments);
    zval_ptr_dtor(&result);
    zval_ptr_dtor(&hook);
}

static void begin(zend_execute_data *call)
{
    tell(call, false);
}

static void end(zend_execute_data *call, zval *result)
{
    tell(call, true);
}

static zend_observer_fcall_handlers choose(zend_execute_data *call)
{
    zend_string *name = ZEND_USER_CODE(call->func->type) ? call->func->common.function_name : NULL;
    bool is_traced = name && (zend_string_equals_literal(name, "traced") || zend_string_equals_literal(name, "loadClass"));
    return is_traced ? (zend_observer_fcall_handlers) {begin, end} : (zend_observer_fcall_handlers) {NULL, NULL};
}

static zend_op_array *(*next_compile)(zend_file_handle *handle, int type);

static zend_op_array *compile(zend_file_handle *handle, int type)
{
    return next_compile(handle, type);
}

static void execute(zend_execute_data *call)
{
    execute_ex(call);
}

static int declare(zend_execute_data *call)
{
    return ZEND_USER_OPCODE_DISPATCH;
}

static PHP_MINIT_FUNCTION(tracer)
{
    char *hook;
    if (cfg_get_string("tracer.hook", &hook) == FAILURE) {
        zend_observer_fcall_register(choose);
    } else if (strcmp(hook, "execute") == 0) {
        zend_execute_ex = execute;
    } else if (strcmp(hook, "declare") == 0) {
        zend_set_user_opcode_handler(ZEND_DECLARE_CLASS, declare);
    }
    return SUCCESS;
}

/* OPcache takes the hook after every module has started, so this is the first chance to get in front of it. */
static PHP_RINIT_FUNCTION(tracer)
{
    char *hook;
    if (!next_compile && cfg_get_string("tracer.hook", &hook) == SUCCESS && strcmp(hook, "compile") == 0) {
        next_compile = zend_compile_file;
        zend_compile_file = compile;
    }
    return SUCCESS;
}

zend_module_entry tracer_module_entry = {
    STANDARD_MODULE_HEADER, "tracer", NULL, PHP_MINIT(tracer), NULL, PHP_RINIT(tracer), NULL, NULL, "1",
    STANDARD_MODULE_PROPERTIES,
};
ZEND_GET_MODULE(tracer)
