/* Objects that carry Rust state, and the arguments of their methods. */

#include "methods/objects.h"
#include "values/calls.h"

typedef struct {
    void *state;
    zend_object std;
} native_object;

static zend_object_handlers handlers, marked_handlers;
static void (*free_state)(void *state), (*trace_state)(void *state, void *buffer);

static native_object *native(zend_object *object)
{
    return (native_object *) ((char *) object - offsetof(native_object, std));
}

static zend_object *create_object(zend_class_entry *class)
{
    native_object *object = zend_object_alloc(sizeof *object, class);
    object->state = NULL;
    zend_object_std_init(&object->std, class);
    object->std.handlers = &handlers;
    return &object->std;
}

static void free_object(zend_object *object)
{
    void *state = native(object)->state;
    bool is_unwinding = locator_bailed;
    native(object)->state = NULL;
    free_state(state);
    zend_object_std_dtor(object);
    if (!is_unwinding) {
        locator_resume_bailout();
    }
}

static HashTable *trace_object(zend_object *object, zval **table, int *count)
{
    zend_get_gc_buffer *buffer = zend_get_gc_buffer_create();
    trace_state(native(object)->state, buffer);
    zend_get_gc_buffer_use(buffer, table, count);
    locator_resume_bailout();
    return NULL;
}

void locator_trace(void *buffer, const zval *value)
{
    GUARDED(zend_get_gc_buffer_add_zval(buffer, (zval *) value));
}

/* Having no properties, any two would otherwise be equal. */
static int compare_objects(zval *left, zval *right)
{
    ZEND_COMPARE_OBJECTS_FALLBACK(left, right);
    return Z_OBJ_P(left) == Z_OBJ_P(right) ? 0 : ZEND_UNCOMPARABLE;
}

void locator_objects_startup(void (*free)(void *state), void (*trace)(void *state, void *buffer))
{
    free_state = free;
    trace_state = trace;
    handlers = marked_handlers = std_object_handlers;
    handlers.offset = offsetof(native_object, std);
    handlers.free_obj = free_object;
    handlers.get_gc = trace_object;
    handlers.compare = compare_objects;
    handlers.clone_obj = NULL;
}

bool locator_is_native(const zend_object *object)
{
    return object->handlers == &handlers;
}

void locator_make_object(zval *out, const zend_class_entry *class)
{
    GUARDED(zend_object *object = create_object((zend_class_entry *) class); ZVAL_OBJ(out, object));
}

void locator_make_class_native(zend_class_entry *class)
{
    class->ce_flags |= ZEND_ACC_FINAL | ZEND_ACC_NO_DYNAMIC_PROPERTIES | ZEND_ACC_NOT_SERIALIZABLE;
    class->create_object = create_object;
}

/* The mark is a copy of the standard handlers. */
void locator_mark(zend_object *object)
{
    if (object->handlers == &std_object_handlers) {
        object->handlers = &marked_handlers;
    }
}

bool locator_has_plain_access(const zend_object *object)
{
    const zend_object_handlers *its = object->handlers;
    return its->read_property == zend_std_read_property && its->has_property == zend_std_has_property
        && its->get_property_ptr_ptr == zend_std_get_property_ptr_ptr && its->get_method == zend_std_get_method;
}

bool locator_is_marked(const zend_object *object)
{
    return object->handlers == &marked_handlers;
}

static bool is_instance(zval *value, zend_type type)
{
    zend_class_entry *class = zend_lookup_class_ex(ZEND_TYPE_NAME(type), NULL, ZEND_FETCH_CLASS_NO_AUTOLOAD);
    return class && Z_TYPE_P(value) == IS_OBJECT && instanceof_function(Z_OBJCE_P(value), class);
}

/* Converts `value` in place, as PHP does for its own functions. */
static bool coerce(zval *value, zend_type type, uint32_t number)
{
    uint32_t mask = ZEND_TYPE_PURE_MASK(type);
    zend_string *string;
    zend_long integer;
    bool boolean, is_null;
    if (ZEND_TYPE_HAS_NAME(type)) {
        return is_instance(value, type);
    } else if (mask & MAY_BE_STRING) {
        return zend_parse_arg_str(value, &string, false, number);
    } else if ((mask & MAY_BE_LONG) && zend_parse_arg_long(value, &integer, &is_null, false, number)) {
        zval_ptr_dtor(value);
        ZVAL_LONG(value, integer);
        return true;
    } else if ((mask & MAY_BE_TRUE) && zend_parse_arg_bool(value, &boolean, &is_null, false, number)) {
        zval_ptr_dtor(value);
        ZVAL_BOOL(value, boolean);
        return true;
    }
    return false;
}

bool locator_check_arguments(zend_execute_data *call)
{
    const zend_function *method = call->func;
    uint32_t given = ZEND_CALL_NUM_ARGS(call), declared = method->common.num_args;
    uint32_t most = method->common.fn_flags & ZEND_ACC_VARIADIC ? UINT32_MAX : declared;
    if (given < method->common.required_num_args || given > most) {
        zend_wrong_parameters_count_error(method->common.required_num_args, most);
        return false;
    } else if (ZEND_CALL_INFO(call) & ZEND_CALL_HAS_EXTRA_NAMED_PARAMS) {
        zend_unexpected_extra_named_error();
        return false;
    }
    for (uint32_t number = 1; number <= given; number++) {
        zend_type type = method->common.arg_info[MIN(number - 1, declared)].type;
        zval *value = ZEND_CALL_ARG(call, number);
        if (!ZEND_TYPE_IS_SET(type) || ZEND_TYPE_CONTAINS_CODE(type, Z_TYPE_P(value)) || coerce(value, type, number)) {
            continue;
        }
        if (!EG(exception)) {
            zend_string *expected = zend_type_to_string(type);
            zend_argument_type_error(number, "must be of type %s, %s given", ZSTR_VAL(expected), locator_type_name(value));
            zend_string_release(expected);
        }
        return false;
    }
    return !EG(exception);
}

const zval *locator_arguments(const zend_execute_data *call, size_t *count)
{
    *count = ZEND_CALL_NUM_ARGS(call);
    return ZEND_CALL_ARG(call, 1);
}

void locator_unset_key(zval *property, const char *key, size_t length)
{
    if (Z_TYPE_P(property) == IS_ARRAY && zend_hash_str_exists(Z_ARR_P(property), key, length)) {
        GUARDED(SEPARATE_ARRAY(property); zend_hash_str_del(Z_ARR_P(property), key, length));
    }
}
