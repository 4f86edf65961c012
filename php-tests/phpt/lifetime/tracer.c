/* An observer, as tracers have: it calls trace_hook(FUNCTION, HAS_ENDED) around loadClass() and traced(). */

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

static PHP_MINIT_FUNCTION(tracer)
{
    zend_observer_fcall_register(choose);
    return SUCCESS;
}

zend_module_entry tracer_module_entry = {
    STANDARD_MODULE_HEADER, "tracer", NULL, PHP_MINIT(tracer), NULL, NULL, NULL, NULL, "1", STANDARD_MODULE_PROPERTIES,
};
ZEND_GET_MODULE(tracer)
