/* What the shim's files share, and Rust has no part in. */

#ifndef LOCATOR_PRIVATE_H
#define LOCATOR_PRIVATE_H

#include "shim.h"
#include "loading/script.h"
#include "ext/standard/file.h"
#include "zend_inheritance.h"

/* ---- state.c ---- */

/* What locator_request_number() gives. */
extern PER_THREAD uint64_t locator_current_request;

/* ---- neighbours.c ---- */

/* Whether the function lies in the library of the module with this name, which is in lower case. */
bool locator_is_part_of(const void *function, const char *module);

/* ---- opcache.c ---- */

typedef struct {
    const zend_ini_entry *enable, *validate_timestamps, *revalidate_freq, *revalidate_path;
} locator_opcache_settings;

/* Set once locator_has_opcache() has said yes. */
extern PER_THREAD locator_opcache_settings locator_settings;

bool locator_has_opcache(void);
bool locator_is_opcaches(const void *function);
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

/* ---- schemes.c ---- */

/* Our wrapper is known by the address of its label. */
extern const char locator_wrapper_label[];
bool locator_is_our_url(const char *url);

/* ---- open_files.c ---- */

/* Gives the stream of a real file what it would lose by being handed out through our wrapper. */
void locator_watch_stream(php_stream *stream, zend_string *written);

/* ---- access.c ---- */

/* R_OK, W_OK or X_OK if is_readable(), is_writable() or is_executable() is what is running, and else 0. */
int locator_wanted_access(void);

/* ---- frames.c ---- */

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

/*
 * PHP reads only the keys of the included files, and gives them null as their value. So the value tells that a native
 * loader has loaded the file. A preloaded class's file has its script there instead, until the program includes it.
 */
#define LOCATOR_MARK_AS_LOADED(included) ZVAL_TRUE(included)

/* ---- binding.c ---- */

/* Whether an include of `path` would get the noted script from OPcache. */
bool locator_is_current(const locator_note *note, zend_string *path);
/* Whether all that the class was linked with is declared. */
bool locator_links_as_noted(const locator_note *note);
/* A script that is trusted until an earlier time than this must be checked. 0 if timestamps are not checked. */
time_t locator_timestamps_due_before(void);

/* ---- front.c ---- */

typedef zend_op_array *(*locator_compiler)(zend_file_handle *handle, int type);

/* If it is set, it gets each include in OPcache's place, which is `next`. */
extern PER_THREAD zend_op_array *(*locator_include_watcher)(locator_compiler next, zend_file_handle *handle, int type);

/* `offer` gets the code of each included file that declares a function as it runs. It may bail out. */
void locator_front_startup(void (*offer)(zend_op_array *code), bool is_late);
zend_op_array *locator_compile_in_front(zend_file_handle *handle, int type);
/* Whether nothing stands between an include and OPcache. */
bool locator_is_opcache_in_front(void);
/* Takes the place in front of OPcache if it is free, or gives the function of the other extension that has it. */
const void *locator_go_in_front(void);
/* Whether this compile hook is neither PHP's nor ours, and may do more than to pass its call on. */
bool locator_watches_compiling(const void *hook);

/* PHP does not run a file that is one `return` of a constant, but only copies the constant. See ZEND_INCLUDE_OR_EVAL. */
static zend_always_inline void locator_leave_only_return(zend_op_array *code, const zend_op *op)
{
    code->opcodes = (zend_op *) op;
    code->last = 1;
}

/* ---- preloading.c ---- */

/* Whether this request has had a list declared. */
extern PER_THREAD bool locator_has_preloaded;

/* ---- notes.c ---- */

/* What is seen of one include, in three steps, from which a note may come. */
typedef struct {
    uint32_t classes;
    /* Its script is NULL if no note can come of this include. */
    locator_note note;
} locator_evidence;

zend_class_entry *locator_on_get_linked(zend_class_entry *class, zend_class_entry *parent, zend_class_entry **others);
/* As locator_go_in_front(), for the inheritance cache. */
const void *locator_watch_linking(void);
void locator_before_compile(locator_evidence *evidence);
void locator_after_compile(locator_evidence *evidence, const zend_op_array *code);
bool locator_after_run(const locator_evidence *evidence, zend_string *path, locator_note *note);

/* ---- objections.c ---- */

/* Whether this request is known to have been given a script from the shared memory. */
extern PER_THREAD bool locator_has_shared_script;
/* Whether another extension must be told of the code that runs, or of what is declared. Set before any note is used. */
extern PER_THREAD bool locator_is_observed;

/* Whether a file may be replayed, which leaves out calls of function_exists() and declarations of functions. */
bool locator_may_skip_calls(void);

/* Only code that OPcache has stored has no count of references. */
static zend_always_inline bool locator_is_shared(const zend_op_array *code)
{
    return !code->refcount && locator_outlasts_request(code->opcodes);
}

static zend_always_inline bool locator_is_in_front(void)
{
    return EXPECTED(zend_compile_file == locator_compile_in_front) && EXPECTED(zend_execute_ex == execute_ex);
}

/* Whether nothing has come into binding's way since this request has checked its notes. */
static zend_always_inline bool locator_is_unobstructed(void)
{
    return EXPECTED(locator_is_on(locator_settings.enable)) && locator_is_in_front()
        && EXPECTED(zend_inheritance_cache_get == locator_on_get_linked) && EXPECTED(!locator_is_on(locator_settings.revalidate_path))
        && (EXPECTED(!FG(stream_wrappers)) || locator_has_plain_files());
}

#endif
