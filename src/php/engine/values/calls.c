/* Values, calls into PHP, and exceptions. */

#include "values/calls.h"

const char *locator_type_name(const zval *value)
{
    return Z_TYPE_P(value) == IS_OBJECT ? ZSTR_VAL(Z_OBJCE_P(value)->name) : zend_zval_type_name(value);
}

void locator_put(zval *array, const char *key, size_t length, zval *value)
{
    if (key) {
        /* An empty slice of Rust's points nowhere. */
        zend_symtable_str_update(Z_ARR_P(array), length ? key : "", length, value);
    } else {
        zend_hash_next_index_insert(Z_ARR_P(array), value);
    }
}

void locator_stringify(const zval *object, zval *out)
{
    if (Z_OBJCE_P(object)->__tostring) {
        GUARDED(zend_string *text = zval_try_get_string((zval *) object); if (text) { ZVAL_STR(out, text); });
    }
}

static bool call(zend_object *object, const char *name, zval *arguments, uint32_t count, zval *out)
{
    zend_fcall_info info = {.size = sizeof info, .object = object, .params = arguments, .param_count = count};
    ZVAL_STRING(&info.function_name, name);
    bool exists = zend_is_callable_ex(&info.function_name, object, 0, NULL, NULL, NULL);
    if (exists && out) {
        zval result;
        info.retval = &result;
        zend_call_function(&info, NULL);
        if (!Z_ISUNDEF(result)) {
            ZVAL_COPY_DEREF(out, &result);
            zval_ptr_dtor(&result);
        }
    }
    zval_ptr_dtor(&info.function_name);
    return exists;
}

bool locator_call(zend_object *object, const char *name, const zval *arguments, uint32_t count, zval *out)
{
    volatile bool exists = false;
    GUARDED(exists = call(object, name, (zval *) arguments, count, out));
    return exists;
}

static void call_handler(zif_handler handler, const zval *arguments, uint32_t count, zval *out)
{
    static zend_function nameless = {.type = ZEND_INTERNAL_FUNCTION};
    zend_execute_data *frame = zend_vm_stack_push_call_frame(ZEND_CALL_TOP_FUNCTION, &nameless, count, NULL);
    for (uint32_t index = 0; index < count; index++) {
        ZVAL_COPY(ZEND_CALL_ARG(frame, index + 1), &arguments[index]);
    }
    /* A function finds its arguments through the current frame. See zend_parse_parameters(). */
    frame->prev_execute_data = EG(current_execute_data);
    EG(current_execute_data) = frame;
    handler(frame, out);
    EG(current_execute_data) = frame->prev_execute_data;
    zend_vm_stack_free_args(frame);
    zend_vm_stack_free_call_frame(frame);
}

void locator_call_handler(zif_handler handler, const zval *arguments, uint32_t count, zval *out)
{
    /* After a bailout PHP leaves the collector off anyway, so nothing needs undoing. See _zend_bailout(). */
    GUARDED(bool was_protected = gc_protect(true); call_handler(handler, arguments, count, out); gc_protect(was_protected));
}

void locator_throw(const zend_class_entry *class, const char *message)
{
    if (!EG(exception)) {
        GUARDED(zend_throw_exception((zend_class_entry *) class, message, 0));
    }
}

/* What exit() and a dying fiber unwind with is no Throwable. */
bool locator_catch(const zend_class_entry *class, zval *message)
{
    zend_object *thrown = EG(exception);
    if (locator_bailed || !thrown || !instanceof_function(thrown->ce, class)) {
        return false;
    }
    GUARDED(
        zval slot;
        ZVAL_COPY_DEREF(message, zend_read_property_ex(thrown->ce, thrown, ZSTR_KNOWN(ZEND_STR_MESSAGE), true, &slot));
        zend_clear_exception()
    );
    return true;
}

void locator_warn(const char *message)
{
    GUARDED(zend_error(E_WARNING, "%s", message));
}

void locator_log(const char *line)
{
    GUARDED(php_log_err(line));
}
