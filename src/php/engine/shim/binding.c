/*
 * Declaring a class without an include, from a note of what an earlier include did. src/load/binding.rs says when a
 * note is valid; every pointer in one leads into OPcache's shared memory.
 *
 * For a file that holds one class and nothing else, persistent_compile_file() and the file's one instruction add the
 * file to the included files and the class to the class table, and link it. So does this. Where the class's parent,
 * traits and interfaces are there already, linking is a lookup in the inheritance cache, which is done here too.
 * Otherwise PHP's own zend_do_link_class() loads them, under the frames that the include would have had.
 */

#include "private.h"
#include "zend_inheritance.h"

static zend_op_array *(*opcache_compile)(zend_file_handle *handle, int type);
static zend_class_entry *(*opcache_get_linked)(zend_class_entry *class, zend_class_entry *parent, zend_class_entry **others);

PER_THREAD bool locator_has_shared_script;
/* The auto globals that this request is known to have filled. */
static PER_THREAD uint16_t filled_globals;
/* Where to note the next class that OPcache is asked to link. */
static PER_THREAD zend_class_entry **awaited;

/* ---- What stands in the way ---- */

static zend_always_inline locator_obstacle obstacle_now(void)
{
    if (UNEXPECTED(!locator_is_on(locator_settings.enable))) {
        return LOCATOR_NO_OPCACHE;
    } else if (UNEXPECTED(zend_compile_file != opcache_compile || zend_execute_ex != execute_ex)) {
        return LOCATOR_HOOKED;
    } else if (UNEXPECTED(locator_is_on(locator_settings.revalidate_path))) {
        return LOCATOR_REVALIDATES_PATH;
    }
    return UNEXPECTED(FG(stream_wrappers)) && !locator_has_plain_files() ? LOCATOR_FILES_WRAPPED : LOCATOR_NO_OBSTACLE;
}

locator_obstacle locator_binding_obstacle(void)
{
    if (!locator_has_opcache()) {
        return LOCATOR_NO_OPCACHE;
    } else if (!locator_discards) {
        return LOCATOR_LOADED_LATE;
    }
    if (!opcache_compile && locator_is_opcache_in_front()) {
        opcache_compile = zend_compile_file;
    }
    return ZEND_OBSERVER_ENABLED || LOCATOR_IS_LINKING_OBSERVED ? LOCATOR_HOOKED : obstacle_now();
}

/*
 * persistent_compile_file() calls accel_activate_add() before it hands out a script, and only then does a restart wait
 * for this request. A script without a count of references is such a one.
 */
bool locator_is_shared_memory_held(void)
{
    for (zend_execute_data *frame = EG(current_execute_data); frame && !locator_has_shared_script; frame = frame->prev_execute_data) {
        const zend_function *code = frame->func;
        locator_has_shared_script = code && code->type == ZEND_USER_FUNCTION && !code->common.function_name && !code->op_array.refcount;
    }
    return locator_has_shared_script;
}

static uint16_t find_filled_globals(void)
{
    const zend_auto_global *global;
    uint16_t bit = 1;
    ZEND_HASH_FOREACH_PTR(CG(auto_globals), global) {
        filled_globals |= global->armed ? 0 : bit;
        bit <<= 1;
    } ZEND_HASH_FOREACH_END();
    return filled_globals;
}

/* ---- Taking a note ---- */

/* zend_accel_do_delayed_early_binding() may link the class while it is compiled, and only this shows what it was. */
static zend_class_entry *on_get_linked(zend_class_entry *class, zend_class_entry *parent, zend_class_entry **others)
{
    if (UNEXPECTED(awaited)) {
        *awaited = class;
        awaited = NULL;
    }
    return opcache_get_linked(class, parent, others);
}

void locator_before_compile(locator_lesson *lesson, zend_string *real)
{
    static bool is_hooked;
    if (UNEXPECTED(zend_inheritance_cache_get != on_get_linked) && zend_inheritance_cache_get
        && !__atomic_exchange_n(&is_hooked, true, __ATOMIC_SEQ_CST)) {
        opcache_get_linked = zend_inheritance_cache_get;
        __atomic_store_n(&zend_inheritance_cache_get, on_get_linked, __ATOMIC_SEQ_CST);
    }
    /* A second inclusion leaves out anonymous classes, and one of a phar's stub opens the archive. */
    lesson->is_possible = real && !zend_hash_exists(&EG(included_files), real) && !strstr(ZSTR_VAL(real), ".phar");
    lesson->classes = zend_hash_num_elements(CG(class_table));
    lesson->others = zend_hash_num_elements(CG(function_table)) + zend_hash_num_elements(EG(zend_constants));
    lesson->early = NULL;
    awaited = &lesson->early;
}

void locator_stop_awaiting(void)
{
    awaited = NULL;
}

static bool is_declaration(const zend_op *op)
{
    return op->opcode == ZEND_DECLARE_CLASS || op->opcode == ZEND_DECLARE_CLASS_DELAYED;
}

void locator_after_compile(locator_lesson *lesson, const zend_op_array *script)
{
    awaited = NULL;
    const zend_op *last = script ? &script->opcodes[script->last - 1] : NULL;
    /* Functions, a second class and __COMPILER_HALT_OFFSET__ all show in the counts. */
    lesson->is_possible &= script && !script->refcount && last->opcode == ZEND_RETURN && last->op1_type == IS_CONST
        && (script->last == 1 || (script->last == 2 && is_declaration(script->opcodes)))
        && zend_hash_num_elements(CG(class_table)) == lesson->classes + 1
        && zend_hash_num_elements(CG(function_table)) + zend_hash_num_elements(EG(zend_constants)) == lesson->others;
    if (!lesson->is_possible) {
        return;
    }
    const Bucket *added = &CG(class_table)->arData[CG(class_table)->nNumUsed - 1];
    const zend_op *declaration = script->last == 2 ? script->opcodes : NULL;
    zend_class_entry *class = Z_PTR(added->val);
    lesson->note = (locator_note) {
        .class = declaration && (class->ce_flags & ZEND_ACC_LINKED) ? lesson->early : class,
        .declaration = declaration,
        .key = declaration ? Z_STR_P(RT_CONSTANT(declaration, declaration->op1)) : added->key,
        .globals = find_filled_globals(),
        .is_strict = (script->fn_flags & ZEND_ACC_STRICT_TYPES) != 0,
    };
    const zend_class_entry *noted = lesson->note.class;
    lesson->is_possible = noted && (noted->ce_flags & ZEND_ACC_IMMUTABLE) && !(noted->ce_flags & ZEND_ACC_PRELOADED)
        && noted->name == class->name && zend_string_equals(noted->info.user.filename, script->filename)
        && (GC_FLAGS(lesson->note.key) & IS_STR_PERMANENT) && !(noted->ce_flags & ZEND_ACC_LINKED) == !!declaration;
}

bool locator_after_run(locator_lesson *lesson, zend_string *path, locator_note *note)
{
    if (!lesson->is_possible || EG(exception)) {
        return false;
    }
    const zend_class_entry *linked = zend_hash_find_ptr(EG(class_table), lesson->note.key), *class = lesson->note.class;
    const zend_inheritance_cache_entry *entry = lesson->note.declaration ? class->inheritance_cache : NULL;
    while (entry && entry->ce != linked) {
        entry = entry->next;
    }
    /* Only if OPcache lists this spelling does it lead to this script for as long as that lasts. */
    zend_string *listed = locator_resolve(path);
    bool is_noted = (entry || linked == class) && listed && ZSTR_IS_INTERNED(listed)
        && zend_string_equals(listed, class->info.user.filename);
    if (listed) {
        zend_string_release(listed);
    }
    if (is_noted) {
        /* The file needs no more auto globals than were filled each time that it was included. */
        uint16_t globals = note->class == class ? note->globals & lesson->note.globals : lesson->note.globals;
        *note = lesson->note;
        note->linked = entry;
        note->globals = globals;
        note->map_pointers = CG(map_ptr_last);
    }
    return is_noted;
}

zend_string *locator_noted_file(const locator_note *note)
{
    return note->class->info.user.filename;
}

/* ---- Using one ---- */

static zend_always_inline const zend_class_entry *loaded(zend_string *name, zend_string *lower_case)
{
    if (ZSTR_HAS_CE_CACHE(name) && ZSTR_VALID_CE_CACHE(name) && ZSTR_GET_CE_CACHE(name)) {
        return ZSTR_GET_CE_CACHE(name);
    }
    const zval *found = zend_hash_find_known_hash(EG(class_table), lower_case);
    return found ? Z_CE_P(found) : NULL;
}

/* Whether zend_accel_inheritance_cache_get() would give the noted entry, with nothing to load and nothing to warn of. */
static zend_always_inline bool links_as_noted(const locator_note *note)
{
    const zend_class_entry *class = note->class;
    const zend_inheritance_cache_entry *entry = note->linked;
    zend_class_entry *const *other = entry->traits_and_interfaces;
    for (uint32_t index = 0; index < class->num_traits; index++) {
        if (loaded(class->trait_names[index].name, class->trait_names[index].lc_name) != *other || !*other++) {
            return false;
        }
    }
    for (uint32_t index = 0; index < class->num_interfaces; index++) {
        if (loaded(class->interface_names[index].name, class->interface_names[index].lc_name) != *other++) {
            return false;
        }
    }
    for (uint32_t index = 0; index < entry->dependencies_count; index++) {
        zend_string *name = entry->dependencies[index].name;
        if (!ZSTR_HAS_CE_CACHE(name) || !ZSTR_VALID_CE_CACHE(name) || ZSTR_GET_CE_CACHE(name) != entry->dependencies[index].ce) {
            return false;
        }
    }
    return entry->num_warnings == 0;
}

static zend_always_inline zend_string *parent_key(const locator_note *note)
{
    return note->declaration->op2_type == IS_CONST ? Z_STR_P(RT_CONSTANT(note->declaration, note->declaration->op2)) : NULL;
}

static zend_never_inline bool make_room(void)
{
    GUARDED(
        zend_hash_extend(&EG(included_files), EG(included_files).nNumUsed + 1, false);
        zend_hash_extend(EG(class_table), EG(class_table)->nNumUsed + 1, false)
    );
    return !locator_bailed;
}

static zend_always_inline bool has_room(const HashTable *table)
{
    return table->nNumUsed - 1 < table->nTableSize - 1;
}

static zend_always_inline bool is_usable(const locator_note *note)
{
    return obstacle_now() == LOCATOR_NO_OBSTACLE && note->map_pointers <= CG(map_ptr_last)
        && (!(note->globals & ~filled_globals) || !(note->globals & ~find_filled_globals()));
}

static zend_always_inline const zend_class_entry *loaded_parent(const locator_note *note)
{
    return note->class->parent_name ? loaded(note->class->parent_name, parent_key(note)) : NULL;
}

/* Adds the file and the class. NULL if a last check fails. */
static zend_always_inline zend_class_entry *declare(const locator_note *note, bool is_linked, zend_string *path, uint64_t discards)
{
    zend_class_entry *class = is_linked && note->linked ? note->linked->ce : note->class;
    zend_string *file = note->class->info.user.filename;
    /* filename_is_in_cache() checks the timestamp just when an include would. */
    if (UNEXPECTED(zend_hash_find_known_hash(&EG(included_files), file) || zend_hash_find_known_hash(EG(class_table), note->key))
        || (UNEXPECTED(locator_is_on(locator_settings.validate_timestamps)) && !(path && locator_opcache_has_script(path)))
        || UNEXPECTED(__atomic_load_n(locator_discards, __ATOMIC_ACQUIRE) != discards)
        || (UNEXPECTED(!has_room(&EG(included_files)) || !has_room(EG(class_table))) && !make_room())) {
        return NULL;
    }
    zval nothing = {0};
    ZVAL_NULL(&nothing);
    _zend_hash_append_ex(&EG(included_files), file, &nothing, true);
    _zend_hash_append_ptr_ex(EG(class_table), note->key, class, true);
    if (is_linked && ZSTR_HAS_CE_CACHE(class->name)) {
        ZSTR_SET_CE_CACHE_EX(class->name, class, false);
    }
    return class;
}

locator_bound locator_bind(const locator_note *note, zend_string *path, uint64_t discards)
{
    if (UNEXPECTED(!is_usable(note))) {
        return LOCATOR_DECLINED;
    }
    const zend_class_entry *parent = note->declaration ? loaded_parent(note) : NULL;
    bool is_linked = !note->declaration || (parent == note->linked->parent && links_as_noted(note));
    /* OPcache would try to link this one while compiling it, with other frames and in another order. */
    bool is_early = !is_linked && parent && note->declaration->opcode == ZEND_DECLARE_CLASS_DELAYED;
    return is_early || !declare(note, is_linked, path, discards) ? LOCATOR_DECLINED : is_linked ? LOCATOR_BOUND : LOCATOR_TO_LINK;
}

zend_class_entry *locator_bind_wanted(const locator_note *note, zend_string *path, uint64_t discards, zend_string *key)
{
    bool is_ready = (!note->declaration || (loaded_parent(note) == note->linked->parent && links_as_noted(note)))
        && !PG(open_basedir) && is_usable(note) && zend_string_equals(note->key, key);
    return is_ready ? declare(note, true, path, discards) : NULL;
}

/* The rest of zend_bind_class_in_slot(). The file's code lies behind its frame, where a fatal error leaves it alone. */
static zend_never_inline void link_class(const locator_note *note, const locator_inclusion *inclusion)
{
    locator_callers callers = locator_enter_callers(inclusion);
    uint32_t size = ZEND_CALL_FRAME_SLOT * sizeof(zval) + ZEND_MM_ALIGNED_SIZE_EX(sizeof(zend_op_array), sizeof(zval));
    zend_execute_data *frame = zend_vm_stack_push_call_frame_ex(size, ZEND_CALL_TOP_CODE, &locator_plain_includer, 0, NULL);
    zend_op_array *code = (zend_op_array *) ZEND_CALL_VAR_NUM(frame, 0);
    *code = (zend_op_array) {0};
    code->type = ZEND_USER_FUNCTION;
    code->fn_flags = note->is_strict ? ZEND_ACC_STRICT_TYPES : 0;
    code->filename = note->class->info.user.filename;
    code->opcodes = (zend_op *) note->declaration;
    code->last = 2;
    frame->func = (zend_function *) code;
    locator_enter_frame(frame, callers.inner);

    if (UNEXPECTED(!zend_do_link_class(note->class, parent_key(note), note->key))) {
        zval *slot = zend_hash_find(EG(class_table), note->key);
        zend_hash_set_bucket_key(EG(class_table), (Bucket *) slot, Z_STR_P(RT_CONSTANT(note->declaration, note->declaration->op1) + 1));
    }
    zend_vm_stack_free_call_frame(frame);
    locator_leave_callers(&callers);
}

void locator_link(const locator_note *note, const locator_inclusion *inclusion)
{
    GUARDED(link_class(note, inclusion));
}

void locator_binding_after_request(void)
{
    locator_has_shared_script = false;
    filled_globals = 0;
    awaited = NULL;
}

void locator_binding_shutdown(void)
{
    if (zend_inheritance_cache_get == on_get_linked) {
        zend_inheritance_cache_get = opcache_get_linked;
    }
    opcache_compile = NULL;
}
