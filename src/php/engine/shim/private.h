/* What the shim's files share, and Rust has no part in. */

#ifndef LOCATOR_PRIVATE_H
#define LOCATOR_PRIVATE_H

#include "shim.h"
#include "script.h"
#include "ext/standard/file.h"

/* ---- state.c ---- */

/* What locator_request_number() gives. */
extern PER_THREAD uint64_t locator_current_request;

/* ---- opcache.c ---- */

typedef struct {
    const zend_ini_entry *enable, *validate_timestamps, *revalidate_freq, *revalidate_path;
} locator_opcache_settings;

/* Set once locator_has_opcache() has said yes. */
extern PER_THREAD locator_opcache_settings locator_settings;

bool locator_has_opcache(void);
/* Whether nothing stands between an include and OPcache. */
bool locator_is_opcache_in_front(void);
/* Makes OPcache forget a file. If it is gone, this must be the real name that it had. */
void locator_opcache_forget(zend_string *path);
/* The same for each file below the directory with this real name. */
void locator_opcache_forget_below(const zend_string *directory);

static zend_always_inline bool locator_is_on(const zend_ini_entry *setting)
{
    zend_string *value = setting->value;
    return value && ZSTR_VAL(value)[0] && (ZSTR_LEN(value) == 1 ? (unsigned) (ZSTR_VAL(value)[0] - '1') < 9 : zend_ini_parse_bool(value));
}

/* ---- spellings.c ---- */

/* The bits in one page. */
#define LOCATOR_SPELLINGS 32768

/* In memory that all workers share. NULL if there is none. */
extern uint8_t *locator_linked_spellings;

uint16_t locator_spelling_of(zend_string *path);
/* Marks an absolute path, if a link lies between it and the file that it has led to. */
void locator_watch_if_linked(zend_string *spelled, const zend_string *real);
/* Whether OPcache lists this spelling for the script's file. May bail out. */
bool locator_leads_to(zend_string *path, const locator_script *script);

static zend_always_inline bool locator_is_linked_spelling(uint16_t spelling)
{
    return __atomic_load_n(&locator_linked_spellings[spelling / 8], __ATOMIC_ACQUIRE) >> spelling % 8 & 1;
}

/* ---- streams.c ---- */

bool locator_is_our_url(const char *url);
/* Sets `out`, which the caller then frees. May bail out. */
locator_reply locator_ask(locator_question question, const char *url, zval *out);

/* ---- open_files.c ---- */

/* Gives the stream of a real file what it would lose by being handed out through our wrapper. */
void locator_watch_stream(php_stream *stream, zend_string *written);

/* ---- access.c ---- */

/* Answers a stat() that is_readable(), is_writable() or is_executable() makes. False leaves it to the caller. */
bool locator_answer_access(const char *url, php_stream_statbuf *buffer);

/* ---- include.c ---- */

/* What includes for a plain Autoloader. Under an internal caller zend_fetch_debug_backtrace() drops a file's frame. */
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
static zend_always_inline zend_string *locator_resolve(zend_string *path)
{
    if (UNEXPECTED(ZSTR_VAL(path)[0] != '/' || (FG(stream_wrappers) && !locator_has_plain_files()))) {
        return NULL;
    }
    zend_execute_data asking = {
        .opline = &locator_asking_op, .func = &locator_plain_includer, .prev_execute_data = EG(current_execute_data),
    };
    EG(current_execute_data) = &asking;
    zend_string *real = zend_resolve_path(path);
    EG(current_execute_data) = asking.prev_execute_data;
    return real;
}

/* ---- binding.c ---- */

/* Whether this request is known to have been given a script from the shared memory. */
extern PER_THREAD bool locator_has_shared_script;

/* ---- notes.c ---- */

/* What is seen of one include, in three steps, from which a note may come. */
typedef struct {
    uint32_t classes;
    /* Its script is NULL if no note can come of this include. */
    locator_note note;
} locator_evidence;

void locator_before_compile(locator_evidence *evidence);
void locator_after_compile(locator_evidence *evidence, const zend_op_array *code);
bool locator_after_run(const locator_evidence *evidence, zend_string *path, locator_note *note);

/*
 * ---- Frames ----
 *
 * The functions that Composer would run on the way to a file are not run, but each gets a real frame on the VM's stack.
 * So backtraces, error messages, observers and the file's own variables are as they would be, even after a fatal error.
 */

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
    uint32_t kind, zend_function *function, zend_object *object, zend_string *argument, zend_execute_data *previous)
{
    zend_execute_data *frame = zend_vm_stack_push_call_frame(kind, function, argument != NULL, object);
    zend_op_array *code = &function->op_array;
    /* zend_unfinished_execution_gc_ex() reads the variables of a suspended fiber, and any live temporaries. */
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

/* As zend_leave_helper. Only the argument can have a value. */
static zend_always_inline void locator_leave(zend_execute_data *frame)
{
    if (UNEXPECTED(frame->run_time_cache)) {
        zend_observer_fcall_end(frame, EG(exception) ? NULL : &EG(uninitialized_zval));
    }
    EG(current_execute_data) = frame->prev_execute_data;
    if (ZEND_CALL_NUM_ARGS(frame)) {
        i_zval_ptr_dtor(ZEND_CALL_ARG(frame, 1));
    }
    if (UNEXPECTED(ZEND_CALL_INFO(frame) & ZEND_CALL_HAS_SYMBOL_TABLE)) {
        zend_clean_and_cache_symbol_table(frame->symbol_table);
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

/* As the end of zend_call_function(). */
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
        callers.inner = locator_enter(ZEND_CALL_NESTED_FUNCTION, frames->includer, NULL, inclusion->spelled, callers.outer);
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

#endif
