/*
 * Another extension in the same process. It hooks what it is told to, passes each call on, and keeps a log of them.
 *
 *   neighbour.hooks   a comma-separated list: the engine's hooks and the observers below, functions, and Class::method
 *   neighbour.when    `startup` (the default), `request` for the start of each request, or `call` for neighbour_hook().
 *                     A hook that is set in a request is taken back at its end. Observers always start with PHP
 *   neighbour.quiet   keeps no log, for benchmarks
 *
 * neighbour_log() gives the log. If the program has a function neighbour_hears(), that gets each line at once.
 * neighbour_adopt($object, $readsProperties) gives an object handlers of this extension's own.
 */

#include "php.h"
#include "zend_inheritance.h"
#include "zend_observer.h"

static zval lines;
static bool is_quiet, is_telling, is_hooked;
static const char *wanted = "", *when = "startup";

static bool wants(const char *hook)
{
    size_t length = strlen(hook);
    for (const char *at = wanted; (at = strstr(at, hook)); at += length) {
        if ((at == wanted || at[-1] == ',') && (at[length] == ',' || at[length] == '\0')) {
            return true;
        }
    }
    return false;
}

static void note(const char *event, const zend_string *subject)
{
    if (is_quiet || Z_TYPE(lines) != IS_ARRAY) {
        return;
    }
    zval line, result;
    ZVAL_STR(&line, zend_strpprintf(0, "%s %s", event, subject ? ZSTR_VAL(subject) : ""));
    SEPARATE_ARRAY(&lines);
    add_next_index_zval(&lines, &line);
    zend_function *listener = zend_hash_str_find_ptr(EG(function_table), ZEND_STRL("neighbour_hears"));
    if (listener && !is_telling && !EG(exception)) {
        is_telling = true;
        zend_call_known_function(listener, NULL, NULL, &result, 1, &line, NULL);
        zval_ptr_dtor(&result);
        is_telling = false;
    }
}

/* ---- The engine's hooks ---- */

static zend_class_entry *(*next_autoload)(zend_string *name, zend_string *key);
static zend_op_array *(*next_compile)(zend_file_handle *handle, int type);
static zend_result (*next_open)(zend_file_handle *handle), (*next_started)(void);
static zend_class_entry *(*next_inheritance)(zend_class_entry *class, zend_class_entry *parent, zend_class_entry **others);
static void (*next_execute)(zend_execute_data *call), (*next_internal)(zend_execute_data *call, zval *result);
static bool has_started;

static zend_class_entry *autoload(zend_string *name, zend_string *key)
{
    note("autoload", name);
    return next_autoload(name, key);
}

static zend_op_array *compile(zend_file_handle *handle, int type)
{
    note("compile", handle->filename);
    zend_op_array *code = next_compile(handle, type);
    if (handle->buf && zend_memnstr(handle->buf, ZEND_STRL("/Mapped.php"), handle->buf + handle->len)) {
        note("compiled the class map", NULL);
    }
    return code;
}

static zend_result open_file(zend_file_handle *handle)
{
    note("open", handle->filename);
    return next_open(handle);
}

static zend_class_entry *inheritance(zend_class_entry *class, zend_class_entry *parent, zend_class_entry **others)
{
    note("inheritance", class->name);
    return next_inheritance ? next_inheritance(class, parent, others) : NULL;
}

static void execute(zend_execute_data *call)
{
    if (!call->func->common.function_name) {
        note("execute", call->func->op_array.filename);
    }
    next_execute(call);
}

static void internal(zend_execute_data *call, zval *result)
{
    if (zend_string_equals_literal(call->func->common.function_name, "function_exists")) {
        note("internal", NULL);
    }
    (next_internal ? next_internal : execute_internal)(call, result);
}

static int instruction(zend_execute_data *call)
{
    const zend_op *op = call->opline;
    const zval *operand = op->op1_type == IS_CONST ? RT_CONSTANT(op, op->op1) : ZEND_CALL_VAR(call, op->op1.var);
    note(zend_get_opcode_name(op->opcode), Z_TYPE_P(operand) == IS_STRING ? Z_STR_P(operand) : NULL);
    return ZEND_USER_OPCODE_DISPATCH;
}

static zend_result started(void)
{
    has_started = true;
    return next_started ? next_started() : SUCCESS;
}

/* ---- Functions and methods ---- */

static struct {
    zend_function *function;
    zif_handler next;
} wrapped[32];
static size_t wrapped_count;

/* As many extensions do, it has one handler for all, and tells them apart by the frame's function. */
static void ZEND_FASTCALL wrapper(zend_execute_data *call, zval *result)
{
    size_t index = 0;
    while (!zend_string_equals(wrapped[index].function->common.function_name, call->func->common.function_name)) {
        index++;
    }
    note("call", call->func->common.function_name);
    for (uint32_t number = 1; number <= ZEND_CALL_NUM_ARGS(call); number++) {
        zval *argument = ZEND_CALL_ARG(call, number);
        zval *first = Z_TYPE_P(argument) == IS_ARRAY ? zend_hash_index_find(Z_ARR_P(argument), 0) : NULL;
        note(zend_zval_type_name(argument), first && Z_TYPE_P(first) == IS_OBJECT ? Z_OBJCE_P(first)->name : NULL);
    }
    if (zend_hash_str_exists(&EG(symbol_table), ZEND_STRL("neighbourRefuses"))) {
        ZVAL_FALSE(result);
        return;
    }
    wrapped[index].next(call, result);
    note(zend_is_true(result) ? "succeeded" : "failed", NULL);
}

static void wrap(const char *name, size_t length)
{
    const char *method = zend_memnstr(name, ZEND_STRL("::"), name + length);
    zend_class_entry *class = method ? zend_hash_str_find_ptr_lc(CG(class_table), name, method - name) : NULL;
    zend_function *function = class ? zend_hash_str_find_ptr_lc(&class->function_table, method + 2, name + length - method - 2)
        : zend_hash_str_find_ptr(CG(function_table), name, length);
    if (function) {
        wrapped[wrapped_count].function = function;
        wrapped[wrapped_count++].next = function->internal_function.handler;
        function->internal_function.handler = wrapper;
    }
}

#define HOOKS(EACH)                                                  \
    EACH("autoload", zend_autoload, next_autoload, autoload)         \
    EACH("compile", zend_compile_file, next_compile, compile)        \
    EACH("open", zend_stream_open_function, next_open, open_file)    \
    EACH("inheritance", zend_inheritance_cache_get, next_inheritance, inheritance) \
    EACH("execute", zend_execute_ex, next_execute, execute)          \
    EACH("internal", zend_execute_internal, next_internal, internal)
#define SET(name, hook, next, ours) if (wants(name)) { next = hook; hook = ours; }
#define TAKE_BACK(name, hook, next, ours) if (wants(name) && hook == ours) { hook = next; }

static void hook(void)
{
    HOOKS(SET)
    for (const char *name = wanted; *name; name += strspn(name, ",")) {
        wrap(name, strcspn(name, ","));
        name += strcspn(name, ",");
    }
    is_hooked = true;
}

static void unhook(void)
{
    HOOKS(TAKE_BACK)
    for (; wrapped_count > 0; wrapped_count--) {
        wrapped[wrapped_count - 1].function->internal_function.handler = wrapped[wrapped_count - 1].next;
    }
    is_hooked = false;
}

/* ---- Observers ---- */

static const zend_string *name_of(const zend_execute_data *call)
{
    return call->func->common.function_name ? call->func->common.function_name : call->func->op_array.filename;
}

static void begin(zend_execute_data *call)
{
    note("begin", name_of(call));
}

static void end(zend_execute_data *call, zval *result)
{
    bool is_load_class = call->func->common.function_name && ZEND_USER_CODE(call->func->type);
    note(is_load_class ? "end" : !result ? "abort" : zend_is_true(result) ? "true" : "false", name_of(call));
}

static bool observes_files, observes_calls;

/* Of the calls, only those that a stand-in leaves in place are of interest. */
static zend_observer_fcall_handlers choose(zend_execute_data *call)
{
    const zend_string *name = call->func->common.function_name;
    bool is_observed = !name ? observes_files
        : observes_calls && (zend_string_equals_literal(name, "loadClass") || zend_string_equals_literal(name, "function_exists"));
    return is_observed ? (zend_observer_fcall_handlers) {begin, end} : (zend_observer_fcall_handlers) {NULL, NULL};
}

static void linked(zend_class_entry *class, zend_string *key)
{
    note(class->ce_flags & ZEND_ACC_LINKED ? "linked" : "unlinked", class->ce_flags & ZEND_ACC_ANON_CLASS ? NULL : key);
}

static void declared(zend_op_array *function, zend_string *key)
{
    note("declared", key);
}

static void error(int type, zend_string *file, uint32_t line, zend_string *message)
{
    note("error", message);
}

static void switched(zend_fiber_context *from, zend_fiber_context *to)
{
    note("switch", NULL);
}

/* ---- What a program can call ---- */

static zend_object_handlers own_handlers;

static void destroy(zend_object *object)
{
    note("destroy", object->ce->name);
}

static zval *read_property(zend_object *object, zend_string *name, int type, void **cache, zval *result)
{
    note("read", name);
    return zend_std_read_property(object, name, type, NULL, result);
}

static PHP_FUNCTION(neighbour_adopt)
{
    zend_object *object = Z_OBJ_P(ZEND_CALL_ARG(execute_data, 1));
    own_handlers = *object->handlers;
    own_handlers.dtor_obj = destroy;
    own_handlers.read_property = zend_is_true(ZEND_CALL_ARG(execute_data, 2)) ? read_property : own_handlers.read_property;
    object->handlers = &own_handlers;
}

static PHP_FUNCTION(neighbour_hook)
{
    if (!is_hooked) {
        hook();
    }
}

static PHP_FUNCTION(neighbour_log)
{
    if (has_started) {
        note("started", NULL);
    }
    RETURN_COPY(&lines);
}

/* ---- The module's life ---- */

static const char *setting(const char *name, const char *otherwise)
{
    char *value;
    return cfg_get_string(name, &value) == SUCCESS ? value : otherwise;
}

static PHP_MINIT_FUNCTION(neighbour)
{
    wanted = setting("neighbour.hooks", "");
    when = setting("neighbour.when", "startup");
    is_quiet = *setting("neighbour.quiet", "");
    observes_files = wants("files");
    observes_calls = wants("calls");
    if (observes_files || observes_calls) {
        zend_observer_fcall_register(choose);
    }
#if PHP_VERSION_ID >= 80200
    if (wants("symbols")) {
        zend_observer_class_linked_register(linked);
        zend_observer_function_declared_register(declared);
    }
#endif
    if (wants("errors")) {
        zend_observer_error_register(error);
    }
    if (wants("fibers")) {
        zend_observer_fiber_switch_register(switched);
    }
    if (wants("declare")) {
        zend_set_user_opcode_handler(ZEND_DECLARE_CLASS, instruction);
    }
    if (wants("include")) {
        zend_set_user_opcode_handler(ZEND_INCLUDE_OR_EVAL, instruction);
    }
    SET("started", zend_post_startup_cb, next_started, started)
    if (strcmp(when, "startup") == 0) {
        hook();
    }
    return SUCCESS;
}

static PHP_RINIT_FUNCTION(neighbour)
{
    array_init(&lines);
    is_telling = false;
    if (strcmp(when, "request") == 0) {
        hook();
    }
    return SUCCESS;
}

static PHP_RSHUTDOWN_FUNCTION(neighbour)
{
    if (is_hooked && strcmp(when, "startup")) {
        unhook();
    }
    zval_ptr_dtor(&lines);
    ZVAL_UNDEF(&lines);
    return SUCCESS;
}

ZEND_BEGIN_ARG_INFO_EX(no_arguments, 0, 0, 0)
ZEND_END_ARG_INFO()
ZEND_BEGIN_ARG_INFO_EX(adopt_arguments, 0, 0, 2)
    ZEND_ARG_INFO(0, object)
    ZEND_ARG_INFO(0, readsProperties)
ZEND_END_ARG_INFO()

static const zend_function_entry functions[] = {
    PHP_FE(neighbour_adopt, adopt_arguments) PHP_FE(neighbour_hook, no_arguments) PHP_FE(neighbour_log, no_arguments) PHP_FE_END
};

zend_module_entry neighbour_module_entry = {
    STANDARD_MODULE_HEADER, "neighbour", functions, PHP_MINIT(neighbour), NULL, PHP_RINIT(neighbour), PHP_RSHUTDOWN(neighbour),
    NULL, "1", STANDARD_MODULE_PROPERTIES,
};
ZEND_GET_MODULE(neighbour)
