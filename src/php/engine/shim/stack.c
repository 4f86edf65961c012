/* The SPL autoloader stack: registering on it, reading it, and hearing of changes to it. */

#include "shim.h"

/* Each returns whether it has dealt with the call. `loader` is the object of a [$object, 'loadClass'] callback. */
extern bool locator_on_register(zend_object *loader, bool is_ordinary, bool prepend);
extern bool locator_on_unregister(zend_object *loader);
extern void locator_on_stack_change(void);

/* turns.rs has the same two types, and says what they mean. */
typedef enum { SETTLED, OPEN, UNKNOWN, STAGED, INCLUDED } step;
typedef struct {
    size_t next, index, last;
} turn;

extern step locator_on_glance(zend_object *entry, zend_string *name, turn *turn);
extern step locator_on_look(zend_object *entry, zend_string *name, turn *turn, step after);

static zif_handler php_register, php_unregister, php_list;
static zend_class_entry *(*php_autoload)(zend_string *name, zend_string *lower_case);

static zend_function *load_class;

static PER_THREAD bool is_listening, has_left_one_alone;
/* The class that the engine has just asked SPL for, and so has found not to exist. */
static PER_THREAD const zend_string *undeclared;

void locator_listen(void)
{
    is_listening = true;
}

bool locator_has_left_one_alone(void)
{
    return has_left_one_alone;
}

void locator_stack_after_request(void)
{
    has_left_one_alone = false;
    undeclared = NULL;
}

static zend_object *loader_of(zval *callback)
{
    if (Z_TYPE_P(callback) != IS_ARRAY || zend_hash_num_elements(Z_ARR_P(callback)) != 2) {
        return NULL;
    }
    zval *object = zend_hash_index_find(Z_ARR_P(callback), 0), *method = zend_hash_index_find(Z_ARR_P(callback), 1);
    if (!object || !method) {
        return NULL;
    }
    ZVAL_DEREF(object);
    ZVAL_DEREF(method);
    bool is_loader = Z_TYPE_P(object) == IS_OBJECT && Z_TYPE_P(method) == IS_STRING
        && zend_string_equals_literal_ci(Z_STR_P(method), "loadClass");
    return is_loader ? Z_OBJ_P(object) : NULL;
}

static ZEND_NAMED_FUNCTION(on_register)
{
    if (!is_listening) {
        has_left_one_alone = true;
        php_register(INTERNAL_FUNCTION_PARAM_PASSTHRU);
        return;
    }
    uint32_t count = ZEND_NUM_ARGS();
    zval *argument = ZEND_CALL_ARG(execute_data, 1);
    zend_object *loader = count > 0 ? loader_of(argument) : NULL;
    bool prepend = count == 3 && Z_TYPE(argument[2]) == IS_TRUE;
    /* Anything else may draw a notice or an error from PHP, so PHP gets it. */
    bool is_ordinary = count == 1
        || (count > 1 && Z_TYPE(argument[1]) == IS_TRUE && (count == 2 || prepend || (count == 3 && Z_TYPE(argument[2]) == IS_FALSE)));
    if (loader && locator_on_register(loader, is_ordinary, prepend)) {
        locator_resume_bailout();
        locator_make_stage();
        RETVAL_TRUE;
    } else {
        has_left_one_alone |= loader != NULL;
        locator_resume_bailout();
        php_register(INTERNAL_FUNCTION_PARAM_PASSTHRU);
    }
    locator_on_stack_change();
    locator_resume_bailout();
}

static ZEND_NAMED_FUNCTION(on_unregister)
{
    if (!is_listening) {
        php_unregister(INTERNAL_FUNCTION_PARAM_PASSTHRU);
        return;
    }
    zend_object *loader = ZEND_NUM_ARGS() == 1 ? loader_of(ZEND_CALL_ARG(execute_data, 1)) : NULL;
    /* Also beforehand: removing a loader can run its destructor, which may autoload. */
    locator_on_stack_change();
    if (loader && locator_on_unregister(loader)) {
        RETVAL_TRUE;
    } else {
        locator_resume_bailout();
        php_unregister(INTERNAL_FUNCTION_PARAM_PASSTHRU);
    }
    locator_on_stack_change();
    locator_resume_bailout();
}

static zend_always_inline step look(zend_object *entry, zend_string *name, turn *turn, step after)
{
    step next = locator_on_look(entry, name, turn, after);
    locator_resume_bailout();
    return EG(exception) ? SETTLED : next;
}

/* Lets neighbouring stand-ins try, from `entry` or else from the head of the stack, until one includes a file. */
static zend_always_inline step take_turns(zend_object *entry, zend_string *name, turn *turn)
{
    step next = locator_on_glance(entry, name, turn);
    if (UNEXPECTED(locator_bailed)) {
        locator_resume_bailout();
    }
    if (EXPECTED(next == STAGED) && EXPECTED(locator_include_staged())) {
        next = INCLUDED;
    }
    if (UNEXPECTED(EG(exception))) {
        return SETTLED;
    }
    return next == STAGED || next == UNKNOWN ? look(entry, name, turn, next) : next;
}

/*
 * Backtraces get the frame that a call by SPL would have made. Without one a class file would seem to be part of
 * class_exists() itself, and Symfony tells a missing parent from a missing class by just that.
 */
static zend_class_entry *on_autoload(zend_string *name, zend_string *lower_case)
{
    zend_execute_data *caller = EG(current_execute_data);
    struct {
        zend_execute_data call;
        zval argument;
    } frame;
    _Static_assert(sizeof frame == (ZEND_CALL_FRAME_SLOT + 1) * sizeof(zval), "unknown frame layout");
    zval *class = NULL;
    step next = OPEN;
    turn turn;

    if (EXPECTED(!EG(exception))) {
        frame.call = (zend_execute_data) {.prev_execute_data = caller};
        zend_vm_init_call_frame(&frame.call, ZEND_CALL_TOP_FUNCTION, load_class, 1, load_class->common.scope);
        ZVAL_STR(&frame.argument, name);
        EG(current_execute_data) = &frame.call;
        next = take_turns(NULL, name, &turn);
        if (EXPECTED(next == INCLUDED)) {
            class = zend_hash_find_ex(EG(class_table), lower_case, ZSTR_H(lower_case) != 0);
            next = class ? SETTLED : look(NULL, name, &turn, INCLUDED);
        }
        EG(current_execute_data) = caller;
        if (EXPECTED(class)) {
            return Z_PTR_P(class);
        } else if (EG(exception) && !caller) {
            zend_throw_exception_internal(NULL);
        } else if (EG(exception) && caller->func && ZEND_USER_CODE(caller->func->common.type)) {
            zend_rethrow_exception(caller);
        }
    }
    if (next == SETTLED || !php_autoload) {
        return NULL;
    }
    undeclared = name;
    zend_class_entry *found = php_autoload(name, lower_case);
    undeclared = NULL;
    return found;
}

/* Deals with SPL's call of a stand-in's entry. False if `$this` is an Autoloader, whose method this is too. */
bool locator_load_for_entry(zend_execute_data *call)
{
    zend_object *entry = Z_OBJ(call->This);
    zval *name = ZEND_CALL_ARG(call, 1);
    if (locator_is_native(entry) || ZEND_CALL_NUM_ARGS(call) != 1 || Z_TYPE_P(name) != IS_STRING) {
        return false;
    }
    /* spl_autoload_call() asks for a class whether or not it exists. */
    size_t skipped = Z_STRVAL_P(name)[0] == '\\';
    if (Z_STR_P(name) == undeclared || !locator_class_exists(Z_STRVAL_P(name) + skipped, Z_STRLEN_P(name) - skipped)) {
        turn turn;
        /* SPL does not hold the object, and the file may unregister it. */
        GC_ADDREF(entry);
        if (take_turns(entry, Z_STR_P(name), &turn) == INCLUDED && turn.index >= turn.next) {
            look(NULL, Z_STR_P(name), &turn, INCLUDED);
        }
        OBJ_RELEASE(entry);
    }
    locator_resume_bailout();
    return true;
}

static zif_handler *handler_of(const char *name)
{
    static zif_handler none;
    zend_function *function = zend_hash_str_find_ptr(CG(function_table), name, strlen(name));
    none = NULL;
    return function ? &function->internal_function.handler : &none;
}

/* Put off until a stand-in needs it, so that other programs pay nothing per class. Threads cannot wait for that. */
void locator_watch_autoloads(void)
{
    if (!php_autoload && zend_autoload) {
        php_autoload = zend_autoload;
        zend_autoload = on_autoload;
    }
}

void locator_stack_startup(const zend_class_entry *autoloader)
{
    load_class = zend_hash_str_find_ptr(&autoloader->function_table, ZEND_STRL("loadclass"));
    php_register = *handler_of("spl_autoload_register");
    php_unregister = *handler_of("spl_autoload_unregister");
    php_list = *handler_of("spl_autoload_functions");
    *handler_of("spl_autoload_register") = on_register;
    *handler_of("spl_autoload_unregister") = on_unregister;
#ifdef ZTS
    locator_watch_autoloads();
#endif
}

void locator_stack_shutdown(void)
{
    *handler_of("spl_autoload_register") = php_register;
    *handler_of("spl_autoload_unregister") = php_unregister;
    if (zend_autoload == on_autoload) {
        zend_autoload = php_autoload;
    }
    php_autoload = NULL;
}

/* Calls one of SPL's own handlers with arguments that it cannot refuse, and takes them over. */
static void call_spl(zif_handler handler, zval *arguments, uint32_t count, zval *result)
{
    static zend_function nameless = {.type = ZEND_INTERNAL_FUNCTION};
    zend_execute_data *call = zend_vm_stack_push_call_frame(ZEND_CALL_TOP_FUNCTION, &nameless, count, NULL);
    for (uint32_t index = 0; index < count; index++) {
        ZVAL_COPY_VALUE(ZEND_CALL_ARG(call, index + 1), &arguments[index]);
    }
    ZVAL_NULL(result);
    if (handler) {
        handler(call, result);
    }
    zend_vm_stack_free_args(call);
    zend_vm_stack_free_call_frame(call);
}

/*
 * Registers or unregisters [$object, 'loadClass'] with the method taken from `class`.
 *
 * SPL stores the object and the resolved method, and resolves it in the object's class. So for the length of that
 * call, in which no PHP code runs, the object poses as `class`. For Composer's loader the entry then calls our
 * handler, while spl_autoload_functions() shows the real object and the same method name.
 */
bool locator_change_stack(zend_object *object, zend_class_entry *class, bool is_adding, bool prepend)
{
    zval arguments[3], result;
    zend_class_entry *own = object->ce;
    volatile bool is_done = false;
    GUARDED(
        array_init_size(&arguments[0], 2);
        GC_ADDREF(object);
        add_next_index_object(&arguments[0], object);
        add_next_index_string(&arguments[0], "loadClass");
        ZVAL_TRUE(&arguments[1]);
        ZVAL_BOOL(&arguments[2], prepend);
        /* A collection would look into the object by its class. */
        bool was_protected = gc_protect(true);
        object->ce = class;
        call_spl(is_adding ? php_register : php_unregister, arguments, is_adding ? 3 : 1, &result);
        gc_protect(was_protected);
        is_done = Z_TYPE(result) == IS_TRUE
    );
    object->ce = own;
    return is_done;
}

/* Tells `visit` the object of each [$object, 'loadClass'] entry in order, and NULL for any other entry. */
void locator_each_entry(void (*visit)(void *context, zend_object *loader), void *context)
{
    GUARDED(
        zval entries, *entry;
        bool was_protected = gc_protect(true);
        call_spl(php_list, NULL, 0, &entries);
        if (Z_TYPE(entries) == IS_ARRAY) {
            ZEND_HASH_FOREACH_VAL(Z_ARR(entries), entry) {
                visit(context, loader_of(entry));
            } ZEND_HASH_FOREACH_END();
        }
        zval_ptr_dtor(&entries);
        gc_protect(was_protected)
    );
}
