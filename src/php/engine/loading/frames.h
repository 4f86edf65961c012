/*
 * The functions that Composer would run on the way to a file are not run, but each gets a real frame on the VM's stack.
 * So backtraces, error messages, observers and the file's own variables are as they would be, even after a fatal error.
 */

#pragma once
#include "loading/notes.h"
#include "streams/files.h"
#include "zend_exceptions.h"

/* The functions of a Composer loader that a backtrace would show, and the instruction that each would be at. */
typedef struct {
    zend_function *load_class, *find_file, *includer;
    const zend_op *call_of_find_file, *call_of_includer, *include;
    /* The property with the includer, and its value. Before Composer 2.5 that was a function, and these NULL. */
    const zval *closure_property;
    zend_object *closure;
} locator_frames;

typedef struct {
    /* NULL for a plain Autoloader, which then needs no loader and no class name. */
    const locator_frames *frames;
    zend_object *loader;
    zend_string *class_name, *spelled, *to_open;
    /* As vet() of the core. Without `must_vet` it is called only where that says it must be. */
    bool (*vet)(void *context, const zend_string *real, const char *source, size_t length);
    void *context;
    bool must_vet;
    /* NULL, or where to take a note. */
    locator_note *note;
    bool is_noted;
} locator_inclusion;

void locator_frames_startup(void);

/*
 * A made-up function that includes for a plain Autoloader. PHP leaves a file out of backtraces if an internal function
 * has included it. See zend_fetch_debug_backtrace().
 */
extern zend_function locator_plain_includer;

/* An `include_once` that is never run. */
extern const zend_op locator_asking_op;

/*
 * The real name of a native path. For an `include_once`, persistent_zend_resolve_path() answers from OPcache's own list
 * of spellings, with no system call. Only for one that is not listed does it ask the disk, as the include would have to.
 *
 * OPcache then remembers the script, and hands it to the next compilation that starts from the same instruction,
 * whatever file that names. So the question comes from an instruction of our own, from which nothing is ever compiled.
 * Asking outside any frame would not do: that stands for the requested page.
 */
static zend_always_inline zend_string *locator_resolve_in(zend_function *includer, zend_string *path)
{
    zend_execute_data asking = {.opline = &locator_asking_op, .func = includer, .prev_execute_data = EG(current_execute_data)};
    EG(current_execute_data) = &asking;
    zend_string *real = zend_resolve_path(path);
    EG(current_execute_data) = asking.prev_execute_data;
    return real;
}

/* The same for an absolute path, which means one file whoever includes it. NULL for any other. */
static zend_always_inline zend_string *locator_resolve(zend_string *path)
{
    bool is_native = EXPECTED(ZSTR_VAL(path)[0] == '/') && (EXPECTED(!FG(stream_wrappers)) || locator_has_plain_files());
    return is_native ? locator_resolve_in(&locator_plain_includer, path) : NULL;
}

static zend_always_inline void locator_enter_frame(zend_execute_data *frame, zend_execute_data *previous)
{
    frame->call = NULL;
    frame->return_value = NULL;
    frame->run_time_cache = NULL;
    frame->prev_execute_data = previous;
    frame->opline = frame->func->op_array.opcodes;
    EG(current_execute_data) = frame;
}

static zend_always_inline zend_execute_data *locator_enter(
    uint32_t kind, zend_function *function, void *object_or_class, zend_string *argument, zend_execute_data *previous)
{
    zend_execute_data *frame = zend_vm_stack_push_call_frame(kind, function, argument != NULL, object_or_class);
    zend_op_array *code = &function->op_array;
    /* The cycle collector reads a suspended fiber's variables and live temporaries. See zend_unfinished_execution_gc_ex(). */
    uint32_t slots = code->last_var + (code->last_live_range ? code->T : 0);
    for (uint32_t slot = argument != NULL; slot < slots; slot++) {
        ZVAL_UNDEF(ZEND_CALL_VAR_NUM(frame, slot));
    }
    if (argument) {
        ZVAL_STR_COPY(ZEND_CALL_ARG(frame, 1), argument);
    }
    locator_enter_frame(frame, previous);
    if (UNEXPECTED(ZEND_OBSERVER_ENABLED) && argument) {
        zend_init_func_run_time_cache(code);
        frame->run_time_cache = RUN_TIME_CACHE(code);
        zend_observer_fcall_begin(frame);
    }
    return frame;
}

/* A table that only points at the frame's one variable has nothing to free. See zend_clean_and_cache_symbol_table(). */
static zend_always_inline void locator_release_variables(zend_array *table)
{
    const Bucket *only = table->arData;
    if (UNEXPECTED(table->nNumUsed != 1 || HT_FLAGS(table) != HASH_FLAG_STATIC_KEYS || Z_TYPE(only->val) != IS_INDIRECT
            || EG(symtable_cache_ptr) >= EG(symtable_cache_limit))) {
        zend_clean_and_cache_symbol_table(table);
        return;
    }
    HT_HASH(table, only->h | table->nTableMask) = HT_INVALID_IDX;
    table->nNumUsed = table->nNumOfElements = table->nInternalPointer = 0;
    *EG(symtable_cache_ptr)++ = table;
}

/* Frees a frame as PHP does on a return; only the argument can have a value. See zend_leave_helper. */
static zend_always_inline void locator_leave(zend_execute_data *frame)
{
    if (UNEXPECTED(frame->run_time_cache)) {
        zend_observer_fcall_end(frame, EG(exception) ? NULL : &EG(uninitialized_zval));
    }
    EG(current_execute_data) = frame->prev_execute_data;
    if (ZEND_CALL_NUM_ARGS(frame)) {
        i_zval_ptr_dtor(ZEND_CALL_ARG(frame, 1));
    }
    if (ZEND_CALL_INFO(frame) & ZEND_CALL_HAS_SYMBOL_TABLE) {
        locator_release_variables(frame->symbol_table);
    }
    zend_vm_stack_free_call_frame(frame);
}

/*
 * The variables of the frame that includes, as the included file is to have them. PHP makes such a table for each
 * include, and keeps the emptied ones for the next. This does the same for one variable, in a fifth of the instructions.
 * See zend_rebuild_symbol_table().
 */
static zend_always_inline zend_array *locator_share_variables(zend_execute_data *frame)
{
    zend_array *table = EG(symtable_cache_ptr) > EG(symtable_cache) ? EG(symtable_cache_ptr)[-1] : NULL;
    if (UNEXPECTED(!table || frame->func->op_array.last_var != 1 || (HT_FLAGS(table) & (HASH_FLAG_UNINITIALIZED | HASH_FLAG_PACKED))
            || (ZEND_CALL_INFO(frame) & ZEND_CALL_HAS_SYMBOL_TABLE))) {
        return zend_rebuild_symbol_table();
    }
    EG(symtable_cache_ptr)--;
    _zend_hash_append_ind(table, frame->func->op_array.vars[0], ZEND_CALL_VAR_NUM(frame, 0));
    ZEND_ADD_CALL_FLAG(frame, ZEND_CALL_HAS_SYMBOL_TABLE);
    return frame->symbol_table = table;
}

/*
 * Enters the code of a file that has no variables, from the current frame, and runs none of it. Observers keep their
 * data in the run-time cache of that code, so they get a copy of it, as from an include. See ZEND_INCLUDE_OR_EVAL.
 */
static zend_always_inline zend_execute_data *locator_enter_file(const zend_op_array *code)
{
    zend_execute_data *includer = EG(current_execute_data);
    zend_array *variables = locator_share_variables(includer);
    zend_op_array *own = UNEXPECTED(ZEND_OBSERVER_ENABLED) ? memcpy(emalloc(sizeof *code), code, sizeof *code) : (zend_op_array *) code;
    zend_execute_data *frame = zend_vm_stack_push_call_frame(ZEND_CALL_TOP_CODE | ZEND_CALL_HAS_SYMBOL_TABLE, (zend_function *) own, 0, NULL);
    frame->symbol_table = variables;
    if (EXPECTED(own == code)) {
        locator_enter_frame(frame, includer);
    } else {
        own->scope = includer->func->op_array.scope;
        zend_init_code_execute_data(frame, own, NULL);
        zend_observer_fcall_begin(frame);
    }
    return frame;
}

/* Leaves it by the instruction `end`, which returns a constant. */
static zend_always_inline void locator_leave_file(zend_execute_data *frame, const zend_op *end)
{
    zend_execute_data *includer = frame->prev_execute_data;
    if (UNEXPECTED(frame->run_time_cache)) {
        zval result;
        ZVAL_COPY(&result, RT_CONSTANT(end, end->op1));
        frame->opline = EG(exception) ? frame->opline : end;
        zend_observer_fcall_end(frame, EG(exception) ? NULL : &result);
        EG(current_execute_data) = includer;
        i_zval_ptr_dtor(&result);
        destroy_op_array(&frame->func->op_array);
        efree_size(frame->func, sizeof(zend_op_array));
    }
    EG(current_execute_data) = includer;
    /* Code that was included meanwhile has moved the variables out of the includer's frame. See zend_leave_helper. */
    if (UNEXPECTED(ZEND_CALL_INFO(frame) & LOCATOR_NEEDS_REATTACHING)) {
        zend_attach_symbol_table(includer);
    }
    zend_vm_stack_free_call_frame(frame);
}

/*
 * Who would have called Composer's loadClass(). Our own handler, called by SPL in its place, is passed over: no other
 * internal method runs on an object of a user's class that has no parent.
 */
static zend_always_inline zend_execute_data *locator_caller(void)
{
    zend_execute_data *current = EG(current_execute_data);
    bool is_ours = Z_TYPE(current->This) == IS_OBJECT && current->func && current->func->type == ZEND_INTERNAL_FUNCTION
        && Z_OBJCE(current->This)->type == ZEND_USER_CLASS && !Z_OBJCE(current->This)->parent;
    return is_ours ? current->prev_execute_data : current;
}

static zend_always_inline zend_execute_data *locator_enter_load_class(
    const locator_frames *frames, zend_object *loader, zend_string *class_name)
{
    uint32_t kind = ZEND_CALL_TOP_FUNCTION | ZEND_CALL_DYNAMIC | ZEND_CALL_HAS_THIS;
    return locator_enter(kind, frames->load_class, loader, class_name, locator_caller());
}

/* Makes the caller current again, and lets it see an exception. See the end of zend_call_function(). */
static zend_always_inline void locator_return_to(zend_execute_data *frame)
{
    EG(current_execute_data) = frame;
    if (UNEXPECTED(EG(exception)) && frame->func && ZEND_USER_CODE(frame->func->common.type)) {
        zend_rethrow_exception(frame);
    }
}

typedef struct {
    zend_execute_data *current, *outer, *inner;
    __typeof__(EG(fake_scope)) scope;
} locator_callers;

/* Enters loadClass() and the function that it includes with, as far as its `include`. */
static zend_always_inline locator_callers locator_enter_callers(const locator_inclusion *inclusion)
{
    const locator_frames *frames = inclusion->frames;
    locator_callers callers = {.current = EG(current_execute_data), .scope = EG(fake_scope)};
    EG(fake_scope) = NULL;
    if (frames) {
        callers.outer = locator_enter_load_class(frames, inclusion->loader, inclusion->class_name);
        callers.outer->opline = frames->call_of_includer;
        callers.inner = locator_enter(ZEND_CALL_NESTED_FUNCTION, frames->includer, frames->includer->common.scope, inclusion->spelled, callers.outer);
        callers.inner->opline = frames->include;
    } else {
        callers.inner = locator_enter(ZEND_CALL_NESTED_FUNCTION, &locator_plain_includer, NULL, NULL, callers.current);
    }
    return callers;
}

static zend_always_inline void locator_leave_callers(const locator_callers *callers)
{
    locator_leave(callers->inner);
    if (callers->outer) {
        locator_leave(callers->outer);
    }
    EG(fake_scope) = callers->scope;
    locator_return_to(callers->current);
}
