/* Bailouts, values, calls and exceptions. */

#include "shim.h"
#include "zend_interfaces.h"

/* table.rs reads arrays through its own copy of this layout. */
_Static_assert(sizeof(void *) == 8, "only 64-bit PHP is supported");
_Static_assert(offsetof(HashTable, u) == 8 && offsetof(HashTable, nTableMask) == 12, "unknown array layout");
_Static_assert(offsetof(HashTable, arData) == 16 && offsetof(HashTable, nNumUsed) == 24, "unknown array layout");
_Static_assert(HASH_FLAG_PACKED == 4 && sizeof(Bucket) == 32, "unknown array layout");

const size_t locator_packed_stride = PHP_VERSION_ID >= 80200 ? sizeof(zval) : sizeof(Bucket);

PER_THREAD bool locator_bailed;

void locator_resume_bailout(void)
{
    if (UNEXPECTED(locator_bailed)) {
        locator_bailed = false;
        zend_bailout();
    }
}

bool locator_is_interrupted(void)
{
    return locator_bailed || EG(exception);
}

/* Runs `run` with PHP out of reach: what it releases went with the request's memory. */
void locator_after_request(void (*run)(void))
{
    locator_bailed = true;
    run();
    locator_bailed = false;
}

void locator_release(zval *value)
{
    GUARDED(zval_ptr_dtor(value));
}

void locator_make_string(zval *out, const char *bytes, size_t length)
{
    GUARDED(ZVAL_STRINGL(out, bytes, length));
}

void locator_make_array(zval *out)
{
    GUARDED(array_init(out));
}

/* Takes `value` over. Without a key it is appended. */
void locator_array_put(zval *array, const char *key, size_t length, zval *value)
{
    GUARDED(key ? zend_symtable_str_update(Z_ARR_P(array), key, length, value)
                : zend_hash_next_index_insert(Z_ARR_P(array), value));
}

uint64_t locator_hash(const char *bytes, size_t length)
{
    return zend_inline_hash_func(bytes, length);
}

const char *locator_type_name(const zval *value)
{
    return Z_TYPE_P(value) == IS_OBJECT ? ZSTR_VAL(Z_OBJCE_P(value)->name) : zend_zval_type_name(value);
}

/* Leaves `out` alone unless the object is Stringable. */
void locator_stringify(zval *object, zval *out)
{
    if (Z_OBJCE_P(object)->__tostring) {
        GUARDED(zend_string *text = zval_try_get_string(object); if (text) { ZVAL_STR(out, text); });
    }
}

/* Calls a method of `object`, or a function if that is NULL. False if there is none. Without `out` it only looks. */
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

bool locator_call(zend_object *object, const char *name, zval *arguments, uint32_t count, zval *out)
{
    volatile bool exists = false;
    GUARDED(exists = call(object, name, arguments, count, out));
    return exists;
}

void locator_throw(zend_class_entry *class, const char *message)
{
    if (!EG(exception)) {
        GUARDED(zend_throw_exception(class, message, 0));
    }
}

/* Clears the pending exception if it is a `class`. What exit() and a dying fiber unwind with is no Throwable. */
bool locator_catch(zend_class_entry *class, zval *message)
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

const void *locator_active_fiber(void)
{
    return EG(active_fiber);
}
