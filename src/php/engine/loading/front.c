/*
 * Standing in front of OPcache, where each include passes. We take that place only once OPcache has been seen to hold it,
 * so nothing lies between us and OPcache. An extension that later goes in front of us makes binding step aside.
 */

#include "private.h"

static zend_op_array *(*opcache_compile)(zend_file_handle *handle, int type);
static void (*offer_functions)(zend_op_array *code);

/* Whether PHP is about to run this code, from an include of the program's, and whether it starts as a function file does. */
static zend_always_inline bool may_be_function_file(const zend_op_array *code)
{
    const zend_execute_data *frame = EG(current_execute_data);
    return code && UNEXPECTED(code->num_dynamic_func_defs > 0) && !code->refcount && code->last_var == 0
        && code->last_try_catch == 0 && frame && frame->func && ZEND_USER_CODE(frame->func->type)
        && frame->opline->opcode == ZEND_INCLUDE_OR_EVAL && !EG(exception);
}

zend_op_array *locator_compile_in_front(zend_file_handle *handle, int type)
{
    zend_op_array *code = UNEXPECTED(locator_has_preloaded) ? locator_excuse_include(handle) : NULL;
    if (UNEXPECTED(code)) {
        return code;
    }
    code = opcache_compile(handle, type);
    if (may_be_function_file(code)) {
        offer_functions(code);
        locator_resume_bailout();
    }
    return code;
}

void locator_go_in_front(void)
{
    zend_op_array *(*front)(zend_file_handle *handle, int type) = __atomic_load_n(&zend_compile_file, __ATOMIC_SEQ_CST);
    if (front != locator_compile_in_front && locator_is_opcaches((const void *) front)) {
        opcache_compile = front;
        __atomic_store_n(&zend_compile_file, locator_compile_in_front, __ATOMIC_SEQ_CST);
    }
}

void locator_front_startup(void (*offer)(zend_op_array *code))
{
    offer_functions = offer;
}

void locator_front_shutdown(void)
{
    if (zend_compile_file == locator_compile_in_front) {
        zend_compile_file = opcache_compile;
    }
}
