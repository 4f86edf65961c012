/*
 * What Rust cannot reach by itself: PHP's macros, its per-thread globals, and zend_try. build.rs has bindgen read this
 * header, so nothing here is declared a second time. No function bails out unless it says so.
 */

#ifndef LOCATOR_SHIM_H
#define LOCATOR_SHIM_H

#include "versions.h"
#include "ext/spl/spl_exceptions.h"
#include "zend_closures.h"
#include "zend_exceptions.h"

_Static_assert(sizeof(void *) == 8, "only 64-bit PHP is supported");

#ifdef ZTS
#define PER_THREAD __thread
#else
#define PER_THREAD
#endif

/* Hands Rust some bytes for the length of the call. */
typedef void (*locator_sink)(void *context, const char *bytes, size_t length);

/* ---- state.c ---- */

/* Set from a bailout (a fatal error, a timeout) until locator_resume_bailout(). */
extern PER_THREAD bool locator_bailed;

/*
 * Runs code that may bail out. A bailout is a longjmp, which would skip Rust's destructors and leave its cells
 * borrowed. So it is caught here, every later guarded call does nothing, Rust returns in the ordinary way, and the
 * outermost handler resumes it.
 */
#define GUARDED(...)                   \
    do {                               \
        if (!locator_bailed) {         \
            zend_try {                 \
                __VA_ARGS__;           \
            } zend_catch {             \
                locator_bailed = true; \
            } zend_end_try();          \
        }                              \
    } while (0)

bool locator_has_bailed(void);
void locator_set_bailed(bool has_bailed);
/* Bails out if a bailout was caught. */
void locator_resume_bailout(void);
bool locator_is_unwinding(void);
/* Whether PHP code is running, and no exception is on its way. */
bool locator_is_running(void);
/* Tells this thread's requests apart. It changes with locator_count_request(), when a request's memory is gone. */
uint64_t locator_request_number(void);
uint64_t locator_count_request(void);
bool locator_is_starting(void);
const void *locator_active_fiber(void);
HashTable *locator_class_table(void);
HashTable *locator_function_table(void);
HashTable *locator_included_files(void);
const char *locator_entry_script(void);
const char *locator_sapi_name(void);
const char *locator_ini(const char *name);
bool locator_ini_is_on(const char *name);
void locator_variable(const char *name, locator_sink sink, void *context);
/* zval_ptr_dtor(). */
void locator_release(zval *value);
uint64_t locator_hash(const char *bytes, size_t length);
/* NULL after a bailout. */
zend_string *locator_hashed_string(const char *bytes, size_t length, uint64_t hash);

/* ---- neighbours.c ---- */

/* From the module's own list, which neither disable_functions nor another extension changes. NULL if it is not there. */
zif_handler locator_own_handler(const char *module, const char *name);
/* The name of the other extension that has this function. NULL if it is PHP's or ours. Valid until the next call. */
const char *locator_owner(const void *function);
/* Whether this is what SPL has put into zend_autoload. */
bool locator_is_spls_autoload(const void *function);

/* ---- calls.c ---- */

const char *locator_type_name(const zval *value);
/* Moves `value` into an array, at its end if `key` is NULL. A key that looks like an integer becomes one. May bail out. */
void locator_put(zval *array, const char *key, size_t length, zval *value);
/* Leaves `out` alone unless the object is Stringable. */
void locator_stringify(const zval *object, zval *out);
/* Calls a method of `object`, or a function if that is NULL. False if there is none. Without `out` it only looks. */
bool locator_call(zend_object *object, const char *name, const zval *arguments, uint32_t count, zval *out);
/* Calls the handler of one of PHP's own functions, with arguments that it cannot refuse. No cycles are collected. */
void locator_call_handler(zif_handler handler, const zval *arguments, uint32_t count, zval *out);
void locator_throw(const zend_class_entry *class, const char *message);
/* Clears the pending exception if it is a `class`. */
bool locator_catch(const zend_class_entry *class, zval *message);
void locator_warn(const char *message);
void locator_log(const char *line);

/* ---- objects.c ---- */

/* object.rs reads the state from just before the zend_object. */
void locator_objects_startup(void (*free_state)(void *state), void (*trace_state)(void *state, void *buffer));
void locator_make_class_native(zend_class_entry *class);
bool locator_is_native(const zend_object *object);
void locator_make_object(zval *out, const zend_class_entry *class);
void locator_trace(void *buffer, const zval *value);
/* Marks an object of a user's class so that PHP code cannot tell. One made later at its address has no mark. */
void locator_mark(zend_object *object);
bool locator_is_marked(const zend_object *object);
/* False if another extension hears of it when the object's properties are read or its methods are called. */
bool locator_has_plain_access(const zend_object *object);
/* Holds a call's arguments against its signature, or throws. May bail out. */
bool locator_check_arguments(zend_execute_data *call);
const zval *locator_arguments(const zend_execute_data *call, size_t *count);
/* Removes a key from the array in a property, if it has it. */
void locator_unset_key(zval *property, const char *key, size_t length);

/* ---- muting.c ---- */

/* Between mute and unmute no warning of this fiber is shown, reaches an error handler, or shows in error_get_last(). */
typedef struct locator_muting {
    bool is_on;
    const void *fiber;
    struct locator_muting *next;
    int reporting, handler_mask, handling, last_type, last_line;
    zend_string *last_message, *last_file;
} locator_muting;

void locator_muting_startup(bool is_temporary);
void locator_muting_after_request(void);
/* `path` is what is about to be touched, or NULL if no PHP code can run. */
void locator_mute(locator_muting *muting, const char *path);
void locator_unmute(locator_muting *muting);

/* ---- schemes.c ---- */

/* False while PHP code has replaced or removed file://. */
bool locator_has_plain_files(void);
/* Whether this request has registered or removed any stream wrapper. */
bool locator_has_own_wrappers(void);
bool locator_is_user_wrapped(const char *path);

/* ---- files.c ---- */

/* NULL if it is not set. */
const char *locator_open_basedir(void);
/* NULL: nothing is restricted. "": what is seen now is not the plain disk. Else open_basedir. */
const char *locator_restriction(void);
bool locator_within_basedir(const char *path);
bool locator_stream_stat(const char *path, uint32_t *mode, uint64_t *size);
bool locator_stream_list(const char *path, locator_sink sink, void *context);
void locator_stream_read(const char *path, size_t limit, locator_sink sink, void *content, void *headers, void *failure);
void locator_search_include_path(const char *relative, size_t length, zval *out);
bool locator_working_directory(char *buffer, size_t size);
bool locator_change_directory(const char *path);

/* ---- include.c ---- */

/* The functions of a Composer loader that a backtrace would show, and the instruction that each would be at. */
typedef struct {
    zend_function *load_class, *find_file, *includer;
    const zend_op *call_of_find_file, *call_of_includer, *include;
    /* The static property with the includer, and its value. Before Composer 2.5 that was a function, and these NULL. */
    const zval *closure_property;
    zend_object *closure;
} locator_frames;

struct locator_script;

/* What including a file comes to, if it holds one class and nothing else. */
typedef struct {
    /* OPcache's record of the file. */
    const struct locator_script *script;
    /* The class as the compiler left it, and its name in lower case. */
    zend_class_entry *class;
    zend_string *key;
    /* OPcache's own copy of the path as it was spelled, if it has one that lasts. Using it saves making a string. */
    zend_string *spelled;
    /* The result of linking it. NULL if the compiler has done that. */
    const struct _zend_inheritance_cache_entry *linked;
    /* How far the table of map pointers must reach. */
    uint32_t map_pointers;
    /* The path's bit among the spellings that go through a link. */
    uint16_t spelling;
    /* Those that must be filled. */
    uint8_t auto_globals;
    /* Whether PHP's linker must run even if the result is the noted one. */
    bool needs_linker;
} locator_note;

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

void locator_include_startup(bool is_late, bool is_temporary);
void locator_include_shutdown(void);
/* A copy that lasts for the request; NULL after a bailout. */
locator_frames *locator_keep_frames(const locator_frames *frames);
/* False in any other request than that of the copy, and once PHP code has replaced the closure. */
bool locator_are_frames_current(const locator_frames *frames, uint64_t request);
/* Whether the file was run. */
bool locator_include(locator_inclusion *inclusion);
/* Calls the loader's findFile() as its loadClass() would. */
void locator_call_find_file(const locator_frames *frames, zend_object *loader, const zval *class_name, zval *out);
/* Calls the loader's own loadClass() as SPL would. */
void locator_call_load_class(zend_object *loader, zend_string *class_name);

/* ---- opcache.c ---- */

void locator_opcache_shutdown(void);
/* These two answer also where disable_functions or opcache.restrict_api keep the functions from scripts. */
void locator_opcache_status(zval *out);
bool locator_opcache_has_script(zend_string *path);

/* ---- spellings.c ---- */

void locator_spellings_startup(bool is_late);
void locator_spellings_shutdown(void);

/* ---- notes.c ---- */

/* Whether OPcache's record of a file has been looked for, and has never been found. */
bool locator_are_records_unreadable(void);
void locator_notes_shutdown(void);

/* ---- objections.c ---- */

typedef enum { LOCATOR_NO_OBJECTION, LOCATOR_NO_OPCACHE, LOCATOR_HOOKED, LOCATOR_FILES_WRAPPED, LOCATOR_LOADED_LATE } locator_objection;
/* A hook of the engine, and the other extension's function in it. */
typedef struct {
    const char *name;
    const void *function;
} locator_hook;

/* Sets `hook` for LOCATOR_HOOKED. While OPcache is idle, this tells what would be in the way if it were not. */
locator_objection locator_binding_objection(locator_hook *hook);
bool locator_is_shared_memory_held(void);
/* Whether something that OPcache has made immutable lies in its shared memory. */
bool locator_outlasts_request(const void *immutable);

/* ---- binding.c ---- */

typedef enum { LOCATOR_DECLINED, LOCATOR_BOUND, LOCATOR_TO_LINK } locator_bound;

/* `request` is the one for which a note is valid. In any other, the next five functions do nothing. */
/* The file's real name; NULL if OPcache no longer has the noted script for this path. */
zend_string *locator_noted_file(const locator_note *note, zend_string *path, uint64_t request);
/* The note's `spelled`. */
zend_string *locator_noted_spelling(const locator_note *note, uint64_t request);
/* Runs no PHP code. */
locator_bound locator_bind(const locator_note *note, zend_string *path, uint64_t request);
/* The same for the class named `key` in lower case; NULL unless that takes no other step. `path` may be NULL. */
zend_class_entry *locator_bind_wanted(const locator_note *note, zend_string *path, uint64_t request, zend_string *key);
/* Must follow LOCATOR_TO_LINK at once. If observers are to be told, only this declares the class. */
void locator_link(const locator_note *note, const locator_inclusion *inclusion, uint64_t request);
void locator_binding_after_request(void);
/* A bit for each of $_SERVER, $_ENV and $_REQUEST that PHP has filled. */
uint8_t locator_filled_globals(void);

/* ---- functions.c ---- */

typedef enum { LOCATOR_DECLARE_IF_MISSING, LOCATOR_DECLARE, LOCATOR_TEST, LOCATOR_JUMP, LOCATOR_RETURN } locator_step_kind;

typedef struct {
    /* The function to declare, in lower case, or the one to test for, as it is written. */
    zend_string *name;
    /* The function to declare, or the instruction that returns. */
    const void *target;
    /* NULL, or the function that the file would call in place of function_exists() if there were one. */
    zend_string *shadow;
    locator_step_kind kind;
    uint32_t first_instruction, next, next_if_exists;
} locator_step;

/* `steps` has room for one for each instruction. Gives their number, or 0 if the file does anything else. */
uint32_t locator_plan_functions(const zend_op_array *code, locator_step *steps);
/* How many files this request has replayed. */
uint32_t locator_replays(void);

/* Gets the code of each included file that may only declare functions, just before it runs. NULL lets it run. */
typedef const locator_step *(*locator_steps_finder)(const zend_op_array *code);

void locator_functions_startup(locator_steps_finder find, bool is_late);

/* ---- front.c ---- */

void locator_front_shutdown(void);

/* ---- preloading.c ---- */

typedef struct {
    locator_note note;
    /* As it goes into the class table. */
    zend_class_entry *class;
    zend_string *file;
    uint64_t file_hash, key_hash;
    /* Where PHP caches the class of this name; 0 if it does not. */
    uint32_t class_cache;
} locator_entry;

/* The core's ListItem. */
typedef struct {
    uint32_t entry, key;
    uint16_t loader;
    bool needs_others, is_withheld;
} locator_item;

typedef struct {
    const locator_entry *entries;
    const locator_item *items;
    /* For each loader, how many of its classes have been declared. */
    uint32_t *declared;
    size_t entry_count, item_count, loader_count;
} locator_list;

typedef struct {
    const zend_string *name;
    /* The first is 0 for a class that is compiled but not declared, and the second unless a native loader has its file. */
    uint64_t key_hash, file_hash;
    bool is_cached;
} locator_declared;

/* `class` is NULL if `name` is not its own. */
typedef void (*locator_dependency_visitor)(void *context, const zend_string *name, const zend_class_entry *class, bool is_direct);

bool locator_make_entry(const locator_note *note, zend_string *path, const zend_string *name, uint64_t request, locator_entry *out);
/* Visits what the entry's class was linked with, but for PHP's own classes under their own names. */
void locator_each_dependency(const locator_entry *entry, locator_dependency_visitor visit, void *context);
/* Runs no PHP code. */
void locator_preload(const locator_list *list, uint64_t request);
/* Tells observers of the classes that have been preloaded since the last call. They may run PHP code. */
void locator_tell_observers(void);
void locator_preloading_after_request(void);
uint32_t locator_first_user_class(void);
uint32_t locator_class_table_end(void);
bool locator_class_at(uint32_t position, locator_declared *out);
zend_string *locator_outermost_file(void);
zend_string *locator_innermost_file(void);

/* ---- conflicts.c ---- */

/* The first comes with the message of an error or a warning, and the others with a class name. */
typedef enum { LOCATOR_ERROR, LOCATOR_INCLUDED, LOCATOR_GUARDED_CHILD } locator_event;

void locator_conflicts_startup(bool is_late, void (*tell)(locator_event event, const zend_string *subject));
void locator_conflicts_shutdown(void);
/* For the rest of the request. */
void locator_watch_includes(void);
/* Whether opcache_compile_file(), whose handler is `original`, is asked for a preloaded class's file, and need not run. */
bool locator_is_compiled_already(zif_handler original, zend_string *path);
/* Memory that all workers share. NULL if there is none. */
uint32_t *locator_shared_words(size_t *count);

/* ---- compile.c ---- */

/* The array, and the bytes and lines of the source that it stands for. */
typedef struct {
    zval entries;
    size_t start, end, lines;
} locator_class_map;
/* Without `out` it only tells whether maps are to be read. */
typedef bool (*locator_map_reader)(const zend_string *file, const char *source, size_t length, locator_class_map *out);

void locator_compile_startup(locator_map_reader reader);
void locator_compile_shutdown(void);

/* ---- syntax.c ---- */

/* Gives the line of a syntax error and sets `message`, or leaves that alone. */
uint32_t locator_parse(const char *code, size_t length, zval *message);

/* ---- wrapper.c ---- */

typedef enum {
    LOCATOR_OPEN, LOCATOR_STAT, LOCATOR_LIST,
    /* The path of the link that the URL names, if it names one. */
    LOCATOR_LINK,
    /* The path that a write would go to, and whether a write would succeed. */
    LOCATOR_TARGET, LOCATOR_WRITABLE,
    /* The core's intents, each of which is answered with a path to work on. */
    LOCATOR_REPLACE, LOCATOR_UPDATE, LOCATOR_UPDATE_EXISTING, LOCATOR_CREATE, LOCATOR_TOUCH, LOCATOR_CHANGE,
    LOCATOR_MAKE_DIRECTORY, LOCATOR_MAKE_DIRECTORIES, LOCATOR_REMOVE, LOCATOR_REMOVE_DIRECTORY,
    LOCATOR_MOVE_AWAY, LOCATOR_MOVE_FILE_HERE, LOCATOR_MOVE_DIRECTORY_HERE,
} locator_question;
/* The first three come with the cause of the failure, a path, and a list of names. */
typedef enum { LOCATOR_FAILED, LOCATOR_PATH, LOCATOR_NAMES, LOCATOR_VIRTUAL_DIRECTORY, LOCATOR_YES, LOCATOR_NO } locator_answer;
typedef struct {
    locator_answer answer;
    /* For LOCATOR_STAT: whether a writable root covers the URL. */
    bool takes_writes;
} locator_reply;

void locator_streams_startup(locator_reply (*answer)(locator_question question, const char *url, zval *out));
/* Stands in for file_put_contents(), whose own handler is `original`. May bail out. */
void locator_put_contents(zif_handler original, zend_execute_data *call, zval *result);
bool locator_scheme_is_taken(const char *scheme, size_t length);
/* For this request only. */
void locator_register_scheme(const char *scheme, size_t length);

/* ---- access.c ---- */

void locator_access_startup(bool is_late);
void locator_access_shutdown(void);

#endif
