/*
 * Including a class file. This is the ZEND_INCLUDE_OR_EVAL handler and compile_filename(), with two differences: a file
 * that cannot be opened draws no warning, and the core may turn one down once PHP has named it.
 */

#include "loading/include.h"
#include "loading/binding.h"
#include "loading/trust.h"
#include "neighbours.h"
#include "main/php_main.h"
#include "zend_interfaces.h"

typedef struct {
    locator_inclusion *inclusion;
    const zend_execute_data *frame;
    zend_file_handle handle;
    zend_string *real;
    locator_muting muting;
    locator_evidence evidence;
    bool is_read_first, has_run;
} attempt;

/* How files were opened before we came, and whether that is PHP's own way. */
static zend_result (*php_open)(zend_file_handle *handle);
static bool opens_as_php;
/* If we were loaded late, OPcache opens files through its copy of that function, which we are not in. */
static bool must_open_first;

/* The file that is being compiled, until it is opened. */
static PER_THREAD attempt *opening;

/* ---- Calling Composer's methods ---- */

locator_frames *locator_keep_frames(const locator_frames *frames)
{
    locator_frames *volatile copy = NULL;
    GUARDED(copy = memcpy(zend_arena_alloc(&CG(arena), sizeof *frames), frames, sizeof *frames));
    return copy;
}

bool locator_are_frames_current(const locator_frames *frames, uint64_t request)
{
    const zval *property;
    return request == locator_current_request
        && (!(property = frames->closure_property) || (Z_TYPE_P(property) == IS_OBJECT && Z_OBJ_P(property) == frames->closure));
}

void locator_call_find_file(const locator_frames *frames, zend_object *loader, const zval *class_name, zval *out)
{
    zend_execute_data *current = EG(current_execute_data);
    GUARDED(
        zend_execute_data *frame = locator_enter_load_class(frames, loader, Z_STR_P(class_name));
        frame->opline = frames->call_of_find_file;
        zend_call_known_instance_method(frames->find_file, loader, out, 1, (zval *) class_name);
        locator_leave(frame);
        locator_return_to(current)
    );
}

void locator_call_load_class(zend_object *loader, zend_string *class_name)
{
    zend_execute_data *current = EG(current_execute_data);
    zval argument;
    ZVAL_STR(&argument, class_name);
    GUARDED(
        EG(current_execute_data) = locator_caller();
        zend_call_method_with_1_params(loader, loader->ce, NULL, "loadclass", NULL, &argument);
        locator_return_to(current)
    );
}

/* ---- Opening ---- */

static bool vet(const attempt *own, const zend_string *real, const char *source, size_t length)
{
    bool is_admitted = own->inclusion->vet(own->inclusion->context, real, source, length);
    locator_resume_bailout();
    return is_admitted && !EG(exception);
}

/* Opens the file as PHP does, but with no warning, and without resolving its path again. See php_stream_open_for_zend(). */
static zend_result open_as_php(attempt *own)
{
    zend_string *spelled = own->handle.filename;
    /* An interned name is the one that OPcache had for this spelling, and may be why the file is opened after all. */
    bool is_resolved = own->real && !ZSTR_IS_INTERNED(own->real);
    own->handle.filename = is_resolved ? own->real : spelled;
    int options = STREAM_OPEN_FOR_INCLUDE | (is_resolved ? STREAM_ASSUME_REALPATH : USE_PATH);
    zend_result result = php_stream_open_for_zend_ex(&own->handle, options);
    own->handle.filename = spelled;
    return result;
}

/* After a failure the muting lasts until the compiler has given up, and so covers its warning too. */
static zend_result open_and_vet(attempt *own)
{
    const char *path = ZSTR_VAL(own->handle.filename);
    /* What a wrapper's own code raises is the program's, as under Composer. */
    if (!opens_as_php || !locator_is_user_wrapped(path)) {
        locator_mute(&own->muting, path);
    }
    bool is_open = (opens_as_php ? open_as_php(own) : php_open(&own->handle)) == SUCCESS;
    locator_unmute(&own->muting);
    char *source = NULL;
    size_t length = 0;
    is_open = is_open && (!own->is_read_first || zend_stream_fixup(&own->handle, &source, &length) == SUCCESS);
    zend_string *name = own->handle.opened_path ? own->handle.opened_path : own->handle.filename;
    if (is_open && ((own->real && zend_string_equals(name, own->real)) || vet(own, name, source, length))) {
        return SUCCESS;
    }
    locator_mute(&own->muting, NULL);
    return FAILURE;
}

/*
 * OPcache opens no file that it has cached. So we hand it the file unopened, and check the file here if it does get
 * opened. See persistent_compile_file().
 */
static zend_result on_open(zend_file_handle *handle)
{
    attempt *own = opening;
    locator_resume_checks();
    if (!own || handle != &own->handle) {
        return php_open(handle);
    }
    opening = NULL;
    return open_and_vet(own);
}

/*
 * Under opcache.validate_permission, OPcache warns of a cached file that it may not read, and opens nothing. Observers
 * hear of a warning first, so this is in time to mute it. See check_persistent_script_access().
 */
static void on_error(int type, zend_string *file, uint32_t line, zend_string *message)
{
    attempt *own = opening;
    locator_resume_checks();
    if (UNEXPECTED(own) && type == E_WARNING && own->frame == EG(current_execute_data) && !own->muting.is_on
        && strstr(ZSTR_VAL(message), "Failed opening")) {
        locator_mute(&own->muting, NULL);
    }
}

/* ---- Compiling and running ---- */

static zend_always_inline void free_script(zend_op_array *script)
{
    if (UNEXPECTED(script->static_variables)) {
        zend_destroy_static_vars(script);
    }
    destroy_op_array(script);
    efree_size(script, sizeof *script);
}

static zend_always_inline zend_op_array *compile(attempt *own)
{
    zend_string *path = own->inclusion->to_open, *real = own->real = locator_resolve(path);
    zend_op_array *script = NULL;
    bool is_plain_case = real && !own->inclusion->must_vet && !PG(open_basedir)
        && !zend_hash_find_ex(&EG(included_files), real, ZSTR_H(real) != 0);
    if (EXPECTED(is_plain_case) || vet(own, real, NULL, 0)) {
        zend_stream_init_filename_ex(&own->handle, path);
        /* OPcache caches nothing from a wrapper in PHP. Reading the file first lets the core see it without asking twice. */
        own->is_read_first = !real && locator_is_uncached_url(ZSTR_VAL(path)) && locator_is_user_wrapped(ZSTR_VAL(path));
        bool opens_first = own->is_read_first || (must_open_first && !(real && ZSTR_IS_INTERNED(real)));
        own->frame = EG(current_execute_data);
        opening = own;
        if (EXPECTED(!opens_first) || zend_stream_open(&own->handle) == SUCCESS) {
            if (own->inclusion->note) {
                locator_before_compile(&own->evidence);
            }
            /* Also where another extension has taken our place in front of OPcache. */
            if (UNEXPECTED(locator_looked_at) && real) {
                locator_spare_check(&own->handle, real);
            }
            script = zend_compile_file(&own->handle, ZEND_INCLUDE);
            locator_resume_checks();
            locator_has_shared_script = locator_has_shared_script || (script && locator_is_shared(script));
            if (own->inclusion->note) {
                locator_after_compile(&own->evidence, script);
            }
        }
        opening = NULL;
        if (UNEXPECTED(own->muting.is_on)) {
            locator_unmute(&own->muting);
        }
        if (script && UNEXPECTED(own->handle.handle.stream.handle)) {
            zend_hash_add_empty_element(&EG(included_files), own->handle.opened_path ? own->handle.opened_path : path);
        }
        zend_destroy_file_handle(&own->handle);
    }
    if (EXPECTED(real)) {
        zend_string_release(real);
    }
    if (script && UNEXPECTED(EG(exception))) {
        free_script(script);
        return NULL;
    }
    return script;
}

static zend_always_inline void run(zend_op_array *script)
{
    const zend_op *first = script->opcodes;
    /* Compiling has declared the class, and nothing is left to do: PHP's own include takes this short cut too. */
    if (script->last == 1 && first->opcode == ZEND_RETURN && first->op1_type == IS_CONST && zend_execute_ex == execute_ex) {
        return;
    }
    uint32_t kind = ZEND_CALL_TOP_CODE | ZEND_CALL_HAS_SYMBOL_TABLE, trace = EG(jit_trace_num);
    zend_array *variables = locator_share_variables(EG(current_execute_data));
    /* In Composer 2.5.0 and 2.5.1 the includer belongs to the loader's class, and so the file runs in that. */
    script->scope = EG(current_execute_data)->func->op_array.scope;
    zend_execute_data *frame = zend_vm_stack_push_call_frame(kind, (zend_function *) script, 0, script->scope);
    frame->symbol_table = variables;
    zend_init_code_execute_data(frame, script, NULL);
    ZEND_OBSERVER_FCALL_BEGIN(frame);
    zend_execute_ex(frame);
    zend_vm_stack_free_call_frame(frame);
    EG(jit_trace_num) = trace;
}

/* Calls another extension's handler of Composer's `include`. False if that has dealt with it. See ZEND_USER_OPCODE. */
static zend_never_inline bool is_passed_on(user_opcode_handler_t handler, zend_execute_data *frame)
{
    const zend_op *op = frame->opline;
    zend_init_func_run_time_cache(&frame->func->op_array);
    void **cache = frame->run_time_cache;
    frame->run_time_cache = RUN_TIME_CACHE(&frame->func->op_array);
    int verdict;
    do {
        verdict = handler(frame);
    } while (verdict == ZEND_USER_OPCODE_CONTINUE && frame->opline == op);
    frame->run_time_cache = cache;
    return verdict == ZEND_USER_OPCODE_DISPATCH || verdict == (ZEND_USER_OPCODE_DISPATCH_TO | ZEND_INCLUDE_OR_EVAL);
}

static zend_never_inline void include(attempt *own)
{
    locator_inclusion *inclusion = own->inclusion;
    locator_callers callers = locator_enter_callers(inclusion);
    user_opcode_handler_t handler = zend_get_user_opcode_handler(ZEND_INCLUDE_OR_EVAL);
    own->has_run = UNEXPECTED(handler) && callers.outer && !EG(exception) && !is_passed_on(handler, callers.inner);
    zend_op_array *script = EXPECTED(!EG(exception) && !own->has_run) ? compile(own) : NULL;
    if (EXPECTED(script)) {
        zval *included = zend_hash_find(&EG(included_files), script->filename);
        if (EXPECTED(included)) {
            ZVAL_COPY_VALUE(included, &LOCATOR_LOADED);
        }
        own->has_run = true;
        run(script);
        free_script(script);
        inclusion->is_noted = inclusion->note && locator_after_run(&own->evidence, inclusion->to_open, inclusion->note);
    }
    locator_leave_callers(&callers);
}

bool locator_include(locator_inclusion *inclusion)
{
    attempt own;
    own.inclusion = inclusion;
    own.muting.is_on = own.has_run = false;
    GUARDED(include(&own));
    if (UNEXPECTED(locator_bailed)) {
        opening = NULL;
        locator_unmute(&own.muting);
    }
    return own.has_run;
}

/* ---- The module's life ---- */

void locator_include_startup(bool is_late, bool is_temporary)
{
    /* An observer cannot be taken back, so a module that dl() has loaded must not leave one. */
    if (!is_temporary) {
        zend_observer_error_register(on_error);
    }
    php_open = zend_stream_open_function;
    /* Another extension that watches includes must see ours too. */
    opens_as_php = locator_is_part_of((const void *) php_open, "core") && !(is_late && LOCATOR_IS_OPCACHE_BUILT_IN);
    must_open_first = is_late && !opens_as_php;
    zend_stream_open_function = on_open;
    locator_frames_startup();
}

void locator_include_shutdown(void)
{
    if (zend_stream_open_function == on_open) {
        zend_stream_open_function = php_open;
    }
}
