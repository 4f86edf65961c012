/* Hearing of what a program does that a preloaded class would change, and softening it where the class is there already. */

#include "loading/preloading.h"
#include "loading/frames.h"
#include "loading/front.h"
#include "loading/opcache.h"
#include "neighbours.h"
#include "SAPI.h"
#include "zend_vm.h"
#include <sys/stat.h>

#ifdef __APPLE__
#define st_ctim st_ctimespec
#define st_mtim st_mtimespec
#endif

/* Room for some 16,000 names. A page takes memory only once it is used. */
#define SHARED_WORDS 16384

static void (*tell)(locator_event event, const zend_string *subject);
static uint32_t *shared_words;
static zend_string *(*opcache_resolve)(zend_string *path);

/* ---- A preloaded class's file ---- */

/* Resolving a URL of a wrapper in PHP would call it. */
static zend_string *real_name_of(zend_string *path)
{
    const char *text = ZSTR_VAL(path);
    bool is_local = !locator_scheme_length(text) || (strncasecmp(text, "file://", 7) == 0 && locator_has_plain_files());
    zend_string *real = locator_resolve(path);
    return real || !is_local ? real : zend_resolve_path(path);
}

/* The place of this file among the included ones, if it is there only because its class has been preloaded. */
static zval *find_preloaded(zend_string *real)
{
    zval *included = real ? zend_hash_find(&EG(included_files), real) : NULL;
    if (real) {
        zend_string_release(real);
    }
    return included && Z_TYPE_P(included) == IS_PTR ? included : NULL;
}

/* For the first include of such a file, code that only returns. Otherwise NULL. */
static zend_op_array *skip_preloaded_include(const zend_file_handle *handle)
{
    /* A handle that is open has its name already, and resolving again would make OPcache forget the script that it has found. */
    bool may_resolve = handle->filename && handle->type == ZEND_HANDLE_FILENAME && EG(current_execute_data);
    zval *included = find_preloaded(handle->opened_path ? zend_string_copy(handle->opened_path) : may_resolve ? real_name_of(handle->filename) : NULL);
    if (EXPECTED(!included)) {
        return NULL;
    }
    const zend_script *script = &((const locator_script *) Z_PTR_P(included))->contents;
    const zend_op_array *original = &script->main_op_array;
    ZVAL_COPY_VALUE(included, &LOCATOR_LOADED);
    tell(LOCATOR_INCLUDED, Z_CE(script->class_table.arData->val)->name);
    locator_resume_bailout();
    zend_op_array *code = memcpy(emalloc(sizeof *code), original, sizeof *code);
    locator_leave_only_return(code, &original->opcodes[original->last - 1]);
    return code;
}

/*
 * That function goes round zend_compile_file, and would declare the class again. Success is the true answer, so the class
 * stays on its list. Another extension behind us must get its call, whatever comes of it.
 */
bool locator_is_compiled_already(zif_handler original, zend_string *path)
{
    return locator_has_preloaded && strlen(ZSTR_VAL(path)) == ZSTR_LEN(path) && find_preloaded(real_name_of(path))
        && original == locator_own_handler("zend opcache", "opcache_compile_file");
}

/* A native loader's class is near the end of the table if it has just been loaded. */
static void tell_of_file(locator_event event, const zend_string *real)
{
    const zend_class_entry *class;
    ZEND_HASH_REVERSE_FOREACH_PTR(EG(class_table), class) {
        if (class->type == ZEND_USER_CLASS && !(class->ce_flags & ZEND_ACC_ANON_CLASS) && zend_string_equals(class->info.user.filename, real)) {
            tell(event, class->name);
            return;
        }
    } ZEND_HASH_FOREACH_END();
}

/*
 * An `include_once` of a file that is among the included ones never gets to the compiler, so it shows only here. It counts
 * after an ordinary load too. A request that always does it is then seen while the worker learns, and is no wrong guess.
 */
static zend_string *watch_resolving(zend_string *path)
{
    zend_string *real = opcache_resolve(path);
    const zend_execute_data *frame = EG(current_execute_data);
    if (real && locator_include_watcher && frame && frame->func && ZEND_USER_CODE(frame->func->type) && frame->opline != &locator_asking_op
        && frame->opline->opcode == ZEND_INCLUDE_OR_EVAL && (frame->opline->extended_value & (ZEND_INCLUDE_ONCE | ZEND_REQUIRE_ONCE))) {
        zval *included = zend_hash_find(&EG(included_files), real);
        if (UNEXPECTED(included && Z_TYPE_P(included) != IS_NULL)) {
            ZVAL_COPY_VALUE(included, &LOCATOR_LOADED);
            tell_of_file(LOCATOR_INCLUDED, real);
            locator_resume_bailout();
        }
    }
    return real;
}

static double seconds_of(struct timespec time)
{
    return (double) time.tv_sec + (double) time.tv_nsec / 1e9;
}

/* A file system's clock lags by up to one tick. A program may also date its file back, which leaves the other time. */
static bool has_changed_in_request(const zend_string *real)
{
    struct stat file;
    return stat(ZSTR_VAL(real), &file) != 0 || MAX(seconds_of(file.st_mtim) + 0.01, seconds_of(file.st_ctim)) >= sapi_get_request_time();
}

/* A deployment that only invalidates files is no conflict: its request has written none of them. */
void locator_notice_invalidation(zend_string *path)
{
    zend_string *real = locator_has_preloaded && strlen(ZSTR_VAL(path)) == ZSTR_LEN(path) ? real_name_of(path) : NULL;
    if (real) {
        if (find_preloaded(zend_string_copy(real)) && has_changed_in_request(real)) {
            tell_of_file(LOCATOR_REWRITTEN, real);
        }
        zend_string_release(real);
    }
}

void locator_invalidate(zend_string *path)
{
    locator_notice_invalidation(path);
    locator_opcache_forget(path);
}

/* ---- A child behind a guard ---- */

static bool is_branch(const zend_op *op)
{
    uint32_t flags = zend_get_opcode_flags(op->opcode);
    return (ZEND_VM_OP1_FLAGS(flags) & ZEND_VM_OP_MASK) == ZEND_VM_OP_JMP_ADDR || (ZEND_VM_OP2_FLAGS(flags) & ZEND_VM_OP_MASK) == ZEND_VM_OP_JMP_ADDR
        || (flags & ZEND_VM_EXT_MASK) == ZEND_VM_EXT_JMP_ADDR;
}

/* Whether the instruction acts the same whichever classes exist, as those of `defined('APP') or die();` do. */
static bool ignores_classes(const zend_op *op)
{
    static const char *const functions[] = {"defined", "function_exists", "extension_loaded", "version_compare", "exit"};
    switch (op->opcode) {
    case ZEND_INIT_FCALL:
    case ZEND_INIT_NS_FCALL_BY_NAME:
        for (size_t index = 0; index < sizeof functions / sizeof *functions; index++) {
            if (strcmp(Z_STRVAL_P(RT_CONSTANT(op, op->op2) + (op->opcode == ZEND_INIT_FCALL ? 0 : 2)), functions[index]) == 0) {
                return true;
            }
        }
        return false;
    case ZEND_DEFINED: case ZEND_FETCH_CONSTANT: case ZEND_ISSET_ISEMPTY_CV: case ZEND_BOOL: case ZEND_BOOL_NOT:
    case ZEND_SEND_VAL: case ZEND_SEND_VAL_EX: case ZEND_DO_ICALL: case ZEND_DO_FCALL: case ZEND_DO_FCALL_BY_NAME:
    case ZEND_IS_IDENTICAL: case ZEND_IS_NOT_IDENTICAL: case ZEND_IS_EQUAL: case ZEND_IS_NOT_EQUAL: case ZEND_IS_SMALLER:
    case ZEND_IS_SMALLER_OR_EQUAL: case ZEND_TYPE_CHECK: case ZEND_FREE: case ZEND_NOP: case ZEND_EXT_STMT:
#ifdef ZEND_EXIT
    case ZEND_EXIT:
#endif
        return true;
    default:
        return is_branch(op);
    }
}

/* Without OPcache the compiler has no instruction of its own for such a class. See zend_compile_class_decl(). */
static bool is_declared_early_with_parent(const zend_op_array *code, const zend_op *op)
{
    if (op->opcode != ZEND_DECLARE_CLASS || op->op2_type != IS_CONST || !code->refcount) {
        return op->opcode == ZEND_DECLARE_CLASS_DELAYED && op->op2_type == IS_CONST;
    }
    const zend_class_entry *class = zend_hash_find_ptr(EG(class_table), Z_STR_P(RT_CONSTANT(op, op->op1) + 1));
    return class && (class->ce_flags & ZEND_ACC_TOP_LEVEL) && class->num_interfaces + class->num_traits == 0;
}

/*
 * If a class's parent exists, PHP declares the class before the file's first line runs. So a condition that comes first
 * in the file, such as `if (class_exists('Child', false)) return;`, would mean something else with the parent preloaded.
 * That takes a `return`, or a condition that can tell which classes exist.
 */
static zend_never_inline void find_guarded_children(const zend_op_array *code)
{
    const zend_op *unread = code->opcodes;
    bool is_guarded = false, may_see_classes = false;
    for (const zend_op *op = code->opcodes + 1; op < code->opcodes + code->last; op++) {
        if (UNEXPECTED(is_declared_early_with_parent(code, op))) {
            for (; unread < op && !is_guarded; unread++) {
                is_guarded = unread->opcode == ZEND_RETURN || (may_see_classes && unread->opcode != ZEND_JMP && is_branch(unread));
                may_see_classes |= !ignores_classes(unread);
            }
            if (is_guarded) {
                tell(LOCATOR_GUARDED_CHILD, Z_STR_P(RT_CONSTANT(op, op->op2)));
            }
        }
    }
    locator_resume_bailout();
}

/* ---- The hooks ---- */

static zend_op_array *watch_include(locator_compiler next, zend_file_handle *handle, int type)
{
    zend_op_array *code = locator_has_preloaded ? skip_preloaded_include(handle) : NULL;
    if (UNEXPECTED(code)) {
        return code;
    }
    code = next(handle, type);
    /* OPcache has made the run-time cache if the file has such a class. See zend_accel_do_delayed_early_binding(). */
    if (code && code->last > 2 && (code->refcount || ZEND_MAP_PTR(code->run_time_cache))) {
        find_guarded_children(code);
    }
    return code;
}

void locator_watch_includes(void)
{
    locator_include_watcher = watch_include;
    zend_string *(*front)(zend_string *) = __atomic_load_n(&zend_resolve_path, __ATOMIC_SEQ_CST);
    if (UNEXPECTED(front != watch_resolving) && locator_is_opcaches((const void *) front)) {
        opcache_resolve = front;
        __atomic_store_n(&zend_resolve_path, watch_resolving, __ATOMIC_SEQ_CST);
    }
}

/* An observer hears of an error even if a handler takes it, or it is fatal. */
static void on_error(int type, zend_string *file, uint32_t line, zend_string *message)
{
    if (UNEXPECTED(locator_has_preloaded) && (type & (E_ERROR | E_COMPILE_ERROR | E_WARNING))) {
        tell(LOCATOR_ERROR, message);
        locator_resume_bailout();
    }
}

uint32_t *locator_shared_words(size_t *count)
{
    *count = SHARED_WORDS;
    return shared_words;
}

/* An observer cannot be taken back. A module that is loaded late does not bind, and so needs neither. */
void locator_conflicts_startup(bool is_late, void (*listener)(locator_event event, const zend_string *subject))
{
    tell = listener;
    if (!is_late) {
        zend_observer_error_register(on_error);
        shared_words = locator_share(SHARED_WORDS * sizeof *shared_words);
    }
}

void locator_conflicts_shutdown(void)
{
    if (zend_resolve_path == watch_resolving) {
        zend_resolve_path = opcache_resolve;
    }
    shared_words = locator_unshare(shared_words, SHARED_WORDS * sizeof *shared_words);
}
