/* Registering classes with exact signatures, checking arguments against them, and objects that carry Rust state. */

#include "shim.h"

/* object.rs reads the state from just before the zend_object. */
typedef struct {
    void *state;
    zend_object std;
} native_object;

extern void locator_free_state(void *state);
extern void locator_trace_state(void *state, zend_get_gc_buffer *buffer);

typedef struct {
    uint32_t mask;
    const char *class;
} type_spec;

static zend_object_handlers handlers;

/* PHP keeps pointers into these for as long as the module is loaded. */
static zend_internal_arg_info arguments[160];
static zend_function_entry methods[64];
static size_t argument_count, method_count, first_method;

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
    locator_free_state(state);
    zend_object_std_dtor(object);
    if (!is_unwinding) {
        locator_resume_bailout();
    }
}

static HashTable *trace_object(zend_object *object, zval **table, int *count)
{
    zend_get_gc_buffer *buffer = zend_get_gc_buffer_create();
    locator_trace_state(native(object)->state, buffer);
    zend_get_gc_buffer_use(buffer, table, count);
    locator_resume_bailout();
    return NULL;
}

void locator_trace(zend_get_gc_buffer *buffer, zval *value)
{
    GUARDED(zend_get_gc_buffer_add_zval(buffer, value));
}

/* Having no properties, any two would otherwise be equal. */
static int compare_objects(zval *left, zval *right)
{
    ZEND_COMPARE_OBJECTS_FALLBACK(left, right);
    return Z_OBJ_P(left) == Z_OBJ_P(right) ? 0 : ZEND_UNCOMPARABLE;
}

void locator_classes_startup(void)
{
    argument_count = method_count = first_method = 0;
    handlers = std_object_handlers;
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

void locator_make_object(zval *out, zend_class_entry *class)
{
    GUARDED(ZVAL_OBJ(out, create_object(class)));
}

static void add_info(const char *name, type_spec type, const char *default_value, bool is_variadic)
{
    if (argument_count == sizeof arguments / sizeof *arguments || method_count + 1 >= sizeof methods / sizeof *methods) {
        zend_error_noreturn(E_CORE_ERROR, "locator: the signature tables are too small");
    }
    /* signature.rs has one bit for each of these. */
    static const uint32_t masks[] = {
        MAY_BE_NULL, MAY_BE_FALSE, MAY_BE_BOOL, MAY_BE_LONG, MAY_BE_STRING, MAY_BE_ARRAY, MAY_BE_OBJECT, MAY_BE_VOID,
        MAY_BE_STATIC,
    };
    uint32_t mask = _ZEND_ARG_INFO_FLAGS(0, is_variadic, 0);
    for (size_t bit = 0; bit < sizeof masks / sizeof *masks; bit++) {
        mask |= type.mask >> bit & 1 ? masks[bit] : 0;
    }
    arguments[argument_count++] = (zend_internal_arg_info) {
        .name = name,
        .type = type.class ? (zend_type) ZEND_TYPE_INIT_CLASS_CONST_MASK(type.class, mask) : (zend_type) ZEND_TYPE_INIT_MASK(mask),
        .default_value = default_value,
    };
}

/* Without a handler the method is abstract. */
void locator_add_method(const char *name, zif_handler handler, bool is_static, size_t required, type_spec returns)
{
    add_info((const char *) required, returns, NULL, false);
    methods[method_count++] = (zend_function_entry) {
        .fname = name,
        .handler = handler,
        .arg_info = &arguments[argument_count - 1],
        .flags = ZEND_ACC_PUBLIC | (is_static ? ZEND_ACC_STATIC : 0) | (handler ? 0 : ZEND_ACC_ABSTRACT),
    };
}

void locator_add_parameter(const char *name, type_spec type, const char *default_value, bool is_variadic)
{
    add_info(name, type, default_value, is_variadic);
    methods[method_count - 1].num_args++;
}

/* Registers a class or interface with the methods added since the last one. */
zend_class_entry *locator_add_class(const char *name, bool is_interface, zend_class_entry *implements)
{
    zend_class_entry template;
    methods[method_count++] = (zend_function_entry) {0};
    INIT_CLASS_ENTRY_EX(template, name, strlen(name), &methods[first_method]);
    first_method = method_count;
    if (is_interface) {
        return zend_register_internal_interface(&template);
    }
    zend_class_entry *class = zend_register_internal_class(&template);
    class->ce_flags |= ZEND_ACC_FINAL | ZEND_ACC_NO_DYNAMIC_PROPERTIES | ZEND_ACC_NOT_SERIALIZABLE;
    class->create_object = create_object;
    if (implements) {
        zend_class_implements(class, 1, implements);
    }
    return class;
}

void locator_add_alias(const char *name, zend_class_entry *class)
{
    zend_register_class_alias_ex(name, strlen(name), class, true);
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

/* Holds the arguments against the signature, or throws. Called before Rust owns anything, so it needs no guard. */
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

zval *locator_arguments(zend_execute_data *call, size_t *count)
{
    *count = ZEND_CALL_NUM_ARGS(call);
    return ZEND_CALL_ARG(call, 1);
}

/*
 * Finds the slots of the `count` properties of `class`, or of the ancestor, that is named `name`. 0 stands for one
 * that it lacks. Returns how many other properties it has, or -1 if there is no such class.
 */
int locator_property_slots(zend_class_entry *class, const char *name, const char *const *names, uint32_t *slots, size_t count)
{
    while (class && strcmp(ZSTR_VAL(class->name), name) != 0) {
        class = class->parent;
    }
    if (!class) {
        return -1;
    }
    int others = class->default_properties_count;
    for (size_t index = 0; index < count; index++) {
        zend_property_info *info = zend_hash_str_find_ptr(&class->properties_info, names[index], strlen(names[index]));
        slots[index] = info && !(info->flags & ZEND_ACC_STATIC) && (int32_t) info->offset > 0 ? info->offset : 0;
        others -= slots[index] != 0;
    }
    return others;
}
