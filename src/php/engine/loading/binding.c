/*
 * Declaring a class without an include, from a note of what an earlier include did. Every pointer in a note leads into
 * OPcache's shared memory. docs/architecture.md goes through the steps of an include, and what stands for each here.
 *
 * An include of a noted file adds the file to the included files and the class to the class table, and links the class.
 * So does this. Where the class's parent, traits and interfaces are there already, linking is a lookup in the
 * inheritance cache, which is done here too. Otherwise PHP's own zend_do_link_class() loads them, under the frames that
 * the include would have had.
 */

#include "frames.h"
#include "SAPI.h"

/* The auto globals that this request is known to have filled. */
static PER_THREAD uint8_t filled_globals;

/* ---- Whether an include would do what the note says ---- */

static uint8_t bit_if_filled(zend_known_string_id name, uint8_t bit)
{
    const zval *global = filled_globals & bit ? NULL : zend_hash_find_known_hash(CG(auto_globals), ZSTR_KNOWN(name));
    return global && !((const zend_auto_global *) Z_PTR_P(global))->armed ? bit : 0;
}

uint8_t locator_filled_globals(void)
{
    return filled_globals |= bit_if_filled(ZEND_STR_AUTOGLOBAL_SERVER, LOCATOR_USES_SERVER)
        | bit_if_filled(ZEND_STR_AUTOGLOBAL_ENV, LOCATOR_USES_ENV) | bit_if_filled(ZEND_STR_AUTOGLOBAL_REQUEST, LOCATOR_USES_REQUEST);
}

/* The request comes first: in any other, the note may point at memory that has been reused. */
static zend_always_inline bool is_usable(const locator_note *note, uint64_t request)
{
    return request == locator_current_request && locator_is_unobstructed() && note->map_pointers <= CG(map_ptr_last)
        && (!(note->auto_globals & ~filled_globals) || !(note->auto_globals & ~locator_filled_globals()));
}

static zend_never_inline bool asks_if_listed(const locator_note *note, zend_string *path)
{
    volatile bool is_same = false;
    GUARDED(is_same = path && locator_leads_to(path, note->script));
    return is_same;
}

/* Whether OPcache would take the noted script for `path`, timestamps aside. Without `path`, only if that needs no asking. */
static zend_always_inline bool is_listed(const locator_note *note, zend_string *path)
{
    return (EXPECTED(!locator_is_linked_spelling(note->spelling)) || asks_if_listed(note, path))
        && EXPECTED(!__atomic_load_n(&note->script->is_discarded, __ATOMIC_ACQUIRE));
}

zend_string *locator_noted_file(const locator_note *note, zend_string *path, uint64_t request)
{
    return request == locator_current_request && is_listed(note, path) ? note->script->contents.filename : NULL;
}

zend_string *locator_noted_spelling(const locator_note *note, uint64_t request)
{
    return request == locator_current_request ? note->spelled : NULL;
}

/* OPcache looks at a file once in each opcache.revalidate_freq, or else each time. See validate_timestamp_and_record(). */
time_t locator_timestamps_due_before(void)
{
    if (!locator_is_on(locator_settings.validate_timestamps)) {
        return 0;
    }
    const zend_string *pause = locator_settings.revalidate_freq->value;
    bool has_pause = pause && ZSTR_VAL(pause)[0] >= '1' && ZSTR_VAL(pause)[0] <= '9';
    return has_pause ? MAX((time_t) sapi_get_request_time(), 1) : ZEND_LONG_MAX;
}

/* When the time has come, opcache_is_script_cached() looks at the file just as an include would. */
static zend_never_inline bool is_unedited(const locator_script *script, zend_string *path)
{
    return script->trusted_until >= locator_timestamps_due_before() || (path && locator_opcache_has_script(path));
}

/* The timestamp comes first: OPcache answers for whichever script it has now, which is ours only if that is still listed. */
static zend_always_inline bool is_current(const locator_note *note, zend_string *path)
{
    return (!locator_is_on(locator_settings.validate_timestamps) || is_unedited(note->script, path)) && is_listed(note, path);
}

static zend_always_inline const zend_class_entry *loaded(zend_string *name, zend_string *lower_case)
{
    if (ZSTR_HAS_CE_CACHE(name) && ZSTR_VALID_CE_CACHE(name) && ZSTR_GET_CE_CACHE(name)) {
        return ZSTR_GET_CE_CACHE(name);
    }
    const zval *found = zend_hash_find_known_hash(EG(class_table), lower_case);
    return found ? Z_CE_P(found) : NULL;
}

/* Whether linking would give the noted class, with nothing to load or warn of. See zend_accel_inheritance_cache_get(). */
static zend_always_inline bool links_as_noted(const locator_note *note)
{
    const zend_class_entry *class = note->class;
    const zend_inheritance_cache_entry *entry = note->linked;
    zend_class_entry *const *other = entry->traits_and_interfaces;
    for (uint32_t index = 0; index < class->num_traits; index++) {
        if (loaded(class->trait_names[index].name, class->trait_names[index].lc_name) != *other++) {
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
    return !note->needs_linker;
}

/* Only for a class that is still to be linked. */
static zend_always_inline const zend_op *declaration(const locator_note *note)
{
    return note->script->contents.main_op_array.opcodes;
}

static zend_always_inline zend_string *parent_key(const locator_note *note)
{
    const zend_op *op = declaration(note);
    return op->op2_type == IS_CONST ? Z_STR_P(RT_CONSTANT(op, op->op2)) : NULL;
}

static zend_always_inline const zend_class_entry *loaded_parent(const locator_note *note)
{
    return note->class->parent_name ? loaded(note->class->parent_name, parent_key(note)) : NULL;
}

bool locator_is_current(const locator_note *note, zend_string *path)
{
    return is_current(note, path);
}

bool locator_links_as_noted(const locator_note *note)
{
    return !note->linked || (loaded_parent(note) == note->linked->parent && links_as_noted(note));
}

/* ---- Declaring ---- */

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

/* Adds the file and the class. NULL if a last check fails. */
static zend_always_inline zend_class_entry *declare(const locator_note *note, bool is_linked, zend_string *path)
{
    zend_class_entry *class = is_linked && note->linked ? note->linked->ce : note->class;
    zend_string *file = note->script->contents.filename;
    if (UNEXPECTED(zend_hash_find_known_hash(&EG(included_files), file) || zend_hash_find_known_hash(EG(class_table), note->key))
        || UNEXPECTED(!is_current(note, path))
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

locator_bound locator_bind(const locator_note *note, zend_string *path, uint64_t request)
{
    if (UNEXPECTED(!is_usable(note, request))) {
        return LOCATOR_DECLINED;
    }
    const zend_class_entry *parent = note->linked ? loaded_parent(note) : NULL;
    bool is_linked = !note->linked || (parent == note->linked->parent && links_as_noted(note));
    /* OPcache would try to link this one while compiling it, with other frames and in another order. */
    bool is_early = !is_linked && parent && declaration(note)->opcode == ZEND_DECLARE_CLASS_DELAYED;
    return is_early || !declare(note, is_linked, path) ? LOCATOR_DECLINED : is_linked ? LOCATOR_BOUND : LOCATOR_TO_LINK;
}

zend_class_entry *locator_bind_wanted(const locator_note *note, zend_string *path, uint64_t request, zend_string *key)
{
    bool is_ready = request == locator_current_request
        && (!note->linked || (loaded_parent(note) == note->linked->parent && links_as_noted(note)))
        && !PG(open_basedir) && is_usable(note, request) && zend_string_equals(note->key, key);
    return is_ready ? declare(note, true, path ? path : note->spelled) : NULL;
}

/* Links the class as its declaration would, under a frame of the file's own code. See zend_bind_class_in_slot(). */
static zend_never_inline void link_class(const locator_note *note, const locator_inclusion *inclusion)
{
    locator_callers callers = locator_enter_callers(inclusion);
    zend_function *code = (zend_function *) &note->script->contents.main_op_array;
    /* The file has no variables itself, but a parent that spl_autoload() includes runs with those of the includer. */
    zend_array *variables = locator_share_variables(callers.inner);
    zend_execute_data *frame = zend_vm_stack_push_call_frame(ZEND_CALL_TOP_CODE | ZEND_CALL_HAS_SYMBOL_TABLE, code, 0, NULL);
    frame->symbol_table = variables;
    locator_enter_frame(frame, callers.inner);

    if (UNEXPECTED(!zend_do_link_class(note->class, parent_key(note), note->key))) {
        zval *slot = zend_hash_find(EG(class_table), note->key);
        zend_hash_set_bucket_key(EG(class_table), (Bucket *) slot, note->script->contents.class_table.arData->key);
    }
    /* Such a parent has moved the variables out of the includer's frame, so they are put back. See zend_leave_helper. */
    if (UNEXPECTED(ZEND_CALL_INFO(frame) & LOCATOR_NEEDS_REATTACHING)) {
        zend_attach_symbol_table(callers.inner);
    }
    zend_vm_stack_free_call_frame(frame);
    locator_leave_callers(&callers);
}

void locator_link(const locator_note *note, const locator_inclusion *inclusion, uint64_t request)
{
    if (EXPECTED(request == locator_current_request)) {
        GUARDED(link_class(note, inclusion));
    }
}

void locator_binding_after_request(void)
{
    locator_has_shared_script = false;
    locator_has_preloaded = false;
    filled_globals = 0;
}
