/* Including a class file: PHP's own compile and execute steps, silent where the file cannot be opened. */

#include "shim.h"
#include "main/php_main.h"
#include "zend_observer.h"
#include <dlfcn.h>

/* script.rs has the same list. */
typedef enum { COMPILED, UNREADABLE, ALREADY_DECLARED, INTERRUPTED } compile_status;

#define STAGE_SIZE 480

/* How files were opened before we came, and how our own are. */
static zend_result (*php_open)(zend_file_handle *handle), (*open_ours)(zend_file_handle *handle);

/*
 * The handle that is being compiled, until it is opened; and where to leave a failed opening muted. A bailout can
 * leave these set. The name then stays allocated for the rest of the request, so no other handle can pass as this one.
 */
static PER_THREAD const zend_file_handle *opening;
static PER_THREAD const zend_string *opening_name;
static PER_THREAD locator_muting *failure_muting;

/* A string that the warm path uses again and again for its paths, so that it allocates none. */
static PER_THREAD zend_string *stage;

/* A fatal error in a stream wrapper must not leave shutdown functions muted. */
static zend_result open_muted(zend_result (*open)(zend_file_handle *), zend_file_handle *handle, locator_muting *muting)
{
    volatile zend_result result = FAILURE;
    locator_mute(muting);
    GUARDED(result = open(handle));
    if (result == SUCCESS || locator_bailed) {
        locator_unmute(muting);
    }
    locator_resume_bailout();
    return result;
}

/*
 * On a hit OPcache opens nothing, so the file is handed to the compiler unopened. If it is opened after all, and
 * that fails, the muting lasts until the compiler has given up, and so covers its warning too.
 */
static zend_result open_quietly(zend_file_handle *handle)
{
    if (handle != opening || handle->filename != opening_name) {
        return php_open(handle);
    }
    opening = NULL;
    return open_muted(open_ours, handle, failure_muting);
}

/* What PHP does for an include, but for resolving the path, which is a real one already. */
static zend_result open_real_path(zend_file_handle *handle)
{
    return php_stream_open_for_zend_ex(handle, STREAM_OPEN_FOR_INCLUDE | STREAM_ASSUME_REALPATH);
}

static bool is_part_of_php(const void *function)
{
    Dl_info its, ours;
    return dladdr(function, &its) && dladdr((void *) php_stream_open_for_zend_ex, &ours) && its.dli_fbase == ours.dli_fbase;
}

void locator_include_startup(void)
{
    php_open = zend_stream_open_function;
    /* Another extension that watches includes must see ours too. */
    open_ours = is_part_of_php((void *) php_open) ? open_real_path : php_open;
    zend_stream_open_function = open_quietly;
}

void locator_include_shutdown(void)
{
    if (zend_stream_open_function == open_quietly) {
        zend_stream_open_function = php_open;
    }
}

/* Declared under a name of its own: no alias, no anonymous class, and not one that merely has been compiled. */
static bool is_declared_class(const zend_string *key, const zval *entry)
{
    const zend_class_entry *class = Z_PTR_P(entry);
    return Z_TYPE_P(entry) == IS_PTR && class->type == ZEND_USER_CLASS && key && ZSTR_VAL(key)[0] != '\0'
        && !(class->ce_flags & ZEND_ACC_ANON_CLASS);
}

/* Counts the classes and functions that a file has declared, and tells `sink`, if given, their names. */
size_t locator_declared_in(const char *file, size_t length, locator_sink sink, void *context)
{
    size_t count = 0;
    zend_string *key;
    zval *entry;
#define VISIT(filename, name)                                                         \
    if (ZSTR_LEN(filename) == length && memcmp(ZSTR_VAL(filename), file, length) == 0) { \
        count++;                                                                      \
        if (sink) {                                                                   \
            sink(context, ZSTR_VAL(name), ZSTR_LEN(name));                            \
        }                                                                             \
    }
    ZEND_HASH_FOREACH_STR_KEY_VAL(EG(class_table), key, entry) {
        if (is_declared_class(key, entry)) {
            VISIT(Z_CE_P(entry)->info.user.filename, Z_CE_P(entry)->name)
        }
    } ZEND_HASH_FOREACH_END();
    ZEND_HASH_REVERSE_FOREACH_VAL(EG(function_table), entry) {
        if (Z_FUNC_P(entry)->type == ZEND_USER_FUNCTION) {
            VISIT(Z_FUNC_P(entry)->op_array.filename, Z_FUNC_P(entry)->op_array.function_name)
        } else if (!EG(full_tables_cleanup)) {
            break;
        }
    } ZEND_HASH_FOREACH_END();
#undef VISIT
    return count;
}

/* Tells `sink` the name and then the file of each class that PHP code has declared. */
void locator_each_class(locator_sink sink, void *context)
{
    zend_string *key;
    zval *entry;
    ZEND_HASH_FOREACH_STR_KEY_VAL(EG(class_table), key, entry) {
        if (is_declared_class(key, entry)) {
            const zend_class_entry *class = Z_PTR_P(entry);
            sink(context, ZSTR_VAL(class->name), ZSTR_LEN(class->name));
            sink(context, ZSTR_VAL(class->info.user.filename), ZSTR_LEN(class->info.user.filename));
        }
    } ZEND_HASH_FOREACH_END();
}

bool locator_class_exists(const char *name, size_t length)
{
    volatile bool exists = false;
    if (length < 1024) {
        return zend_hash_str_find_ptr_lc(EG(class_table), name, length) != NULL;
    }
    /* The lower-case copy of a longer name may go on the heap. */
    GUARDED(exists = zend_hash_str_find_ptr_lc(EG(class_table), name, length) != NULL);
    return exists;
}

static zend_always_inline bool has_declared(zend_string *file)
{
    return zend_hash_find_ex(&EG(included_files), file, ZSTR_H(file) != 0)
        && locator_declared_in(ZSTR_VAL(file), ZSTR_LEN(file), NULL, NULL) > 0;
}

static void free_script(zend_op_array *script)
{
    zend_destroy_static_vars(script);
    destroy_op_array(script);
    efree_size(script, sizeof *script);
}

/* A stream wrapper may know the file by another name, which only opening it tells. */
static compile_status open_first(zend_file_handle *handle)
{
    locator_muting muting;
    zend_result opened = open_muted(zend_stream_open, handle, &muting);
    locator_unmute(&muting);
    if (opened == FAILURE) {
        return UNREADABLE;
    }
    return handle->opened_path && has_declared(handle->opened_path) ? ALREADY_DECLARED : COMPILED;
}

static zend_always_inline compile_status compile(zend_string *file, bool must_open, zend_op_array **script)
{
    if (UNEXPECTED(has_declared(file))) {
        return ALREADY_DECLARED;
    }
    zend_file_handle handle;
    zend_stream_init_filename_ex(&handle, file);
    compile_status status = must_open ? open_first(&handle) : COMPILED;
    if (EXPECTED(status == COMPILED)) {
        locator_muting muting;
        muting.is_on = false;
        opening = &handle;
        opening_name = file;
        failure_muting = &muting;
        *script = zend_compile_file(&handle, ZEND_INCLUDE);
        opening = NULL;
        if (UNEXPECTED(muting.is_on)) {
            locator_unmute(&muting);
        }
        if (UNEXPECTED(!*script)) {
            status = UNREADABLE;
        } else if (UNEXPECTED(handle.handle.stream.handle)) {
            zend_hash_add_empty_element(&EG(included_files), handle.opened_path ? handle.opened_path : file);
        }
    }
    zend_destroy_file_handle(&handle);
    if (UNEXPECTED(EG(exception))) {
        if (status == COMPILED) {
            free_script(*script);
        }
        return INTERRUPTED;
    }
    return status;
}

compile_status locator_compile(const char *path, size_t length, bool must_open, zend_op_array **script)
{
    volatile compile_status status = INTERRUPTED;
    GUARDED(
        zend_string *file = zend_string_init(path, length, false);
        status = compile(file, must_open, script);
        zend_string_release_ex(file, false)
    );
    return status;
}

zend_string *locator_script_file(const zend_op_array *script)
{
    return script->filename;
}

/* As zend_execute(), but with variables of its own, no $this and no class scope. The caller is loadClass(). */
static void execute(zend_op_array *script)
{
    zend_array *variables = zend_new_array(script->last_var);
    zend_execute_data *frame =
        zend_vm_stack_push_call_frame(ZEND_CALL_TOP_CODE | ZEND_CALL_HAS_SYMBOL_TABLE, (zend_function *) script, 0, NULL);
    __typeof__(EG(fake_scope)) scope = EG(fake_scope);
    uint32_t trace = EG(jit_trace_num);

    frame->symbol_table = variables;
    EG(fake_scope) = NULL;
    zend_init_code_execute_data(frame, script, NULL);
    ZEND_OBSERVER_FCALL_BEGIN(frame);
    zend_execute_ex(frame);
    zend_vm_stack_free_call_frame(frame);
    EG(jit_trace_num) = trace;
    EG(fake_scope) = scope;
    zend_array_release(variables);
    free_script(script);
}

/* Runs and frees a compiled file. */
static zend_always_inline void run(zend_op_array *script)
{
    /* Compiling has declared the class, and nothing is left to do: PHP's own include takes this short cut too. */
    if (script->last == 1 && script->opcodes[0].opcode == ZEND_RETURN && script->opcodes[0].op1_type == IS_CONST
        && zend_execute_ex == execute_ex) {
        free_script(script);
    } else {
        execute(script);
    }
}

void locator_run(zend_op_array *script)
{
    GUARDED(run(script));
}

bool locator_stage(const char *path, size_t length, uint64_t hash)
{
    if (UNEXPECTED(length > STAGE_SIZE || !stage)) {
        return false;
    }
    memcpy(ZSTR_VAL(stage), path, length);
    ZSTR_VAL(stage)[length] = '\0';
    ZSTR_LEN(stage) = length;
    ZSTR_H(stage) = hash;
    return true;
}

/* Only while there are stand-ins, so never after locator_include_end_request(). */
void locator_make_stage(void)
{
    if (!stage) {
        stage = zend_string_alloc(STAGE_SIZE, false);
    }
}

/* Includes the file that locator_stage() was given, with no Rust frame below. False if it was not run. */
bool locator_include_staged(void)
{
    zend_op_array *script;
    zend_string *file = stage;
    stage = NULL;
    compile_status status = compile(file, false, &script);
    /* Used again only if no one has kept it, or noted anything in its flags. */
    if (EXPECTED(!stage && GC_REFCOUNT(file) == 1 && GC_TYPE_INFO(file) == GC_STRING)) {
        stage = file;
    } else {
        zend_string_release(file);
        locator_make_stage();
    }
    if (EXPECTED(status == COMPILED)) {
        run(script);
    }
    return status == COMPILED;
}

void locator_include_end_request(void)
{
    if (stage) {
        zend_string_release(stage);
    }
    stage = NULL;
}

void locator_include_after_request(void)
{
    opening = NULL;
}
