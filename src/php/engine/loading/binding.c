/*
 * Declaring a class without an include, from a note of what an earlier include did. Every pointer in a note leads into
 * OPcache's shared memory. docs/architecture.md goes through the steps of an include, and what stands for each here.
 *
 * An include of a noted file adds the file to the included files and the class to the class table, and links the class.
 * So does this. Where the class's parent, traits and interfaces are there already, linking is a lookup in the
 * inheritance cache, which is done here too. Otherwise PHP's own zend_do_link_class() loads them, under the frames that
 * the include would have had. Observers of another extension always get those frames, and hear of the linked class.
 */

#include "loading/binding.h"
#include "loading/trust.h"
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
    return locator_is_plainly_trusted(script->contents.filename) || script->trusted_until >= locator_timestamps_due_before()
        || locator_trusts_script(script->contents.filename) || (path && locator_opcache_has_script(path));
}

/* The timestamp comes first: OPcache answers for whichever script it has now, which is ours only if that is still listed. */
zend_always_inline bool locator_is_current(const locator_note *note, zend_string *path)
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

/* Whether linking has nothing to warn of, and nothing to load but the parent. See zend_accel_inheritance_cache_get(). */
static zend_always_inline bool has_noted_dependencies(const locator_note *note)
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

zend_always_inline bool locator_links_as_noted(const locator_note *note)
{
    return !note->linked || (loaded_parent(note) == note->linked->parent && has_noted_dependencies(note));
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

static zend_always_inline bool is_unclaimed(const locator_note *note)
{
    return EXPECTED(!zend_hash_find_known_hash(&EG(included_files), note->script->contents.filename))
        && EXPECTED(!zend_hash_find_known_hash(EG(class_table), note->key));
}

static zend_always_inline void set_class_cache(zend_class_entry *class)
{
    if (ZSTR_HAS_CE_CACHE(class->name)) {
        ZSTR_SET_CE_CACHE_EX(class->name, class, false);
    }
}

/* Adds the file and the class. NULL if a last check fails. */
static zend_always_inline zend_class_entry *declare(const locator_note *note, bool is_linked, zend_string *path)
{
    zend_class_entry *class = is_linked ? locator_linked_class(note) : note->class;
    if (UNEXPECTED(!is_unclaimed(note)) || UNEXPECTED(!locator_is_current(note, path))
        || (UNEXPECTED(!has_room(&EG(included_files)) || !has_room(EG(class_table))) && !make_room())) {
        return NULL;
    }
    _zend_hash_append_ex(&EG(included_files), note->script->contents.filename, &LOCATOR_LOADED, true);
    _zend_hash_append_ptr_ex(EG(class_table), note->key, class, true);
    if (is_linked) {
        set_class_cache(class);
    }
    return class;
}

/* Whether OPcache would try to link the class while it loads the script, before the file's code runs. */
static zend_always_inline bool is_linked_early(const locator_note *note)
{
    return declaration(note)->opcode == ZEND_DECLARE_CLASS_DELAYED && loaded_parent(note);
}

locator_bound locator_bind(const locator_note *note, zend_string *path, uint64_t request)
{
    if (UNEXPECTED(!is_usable(note, request))) {
        return LOCATOR_DECLINED;
    }
    bool is_linked = locator_links_as_noted(note);
    /* OPcache would link this class before its file runs, so include it. */
    if (!is_linked && is_linked_early(note)) {
        return LOCATOR_DECLINED;
    } else if (UNEXPECTED(locator_is_observed)) {
        return is_unclaimed(note) && locator_is_current(note, path) ? LOCATOR_TO_LINK : LOCATOR_DECLINED;
    }
    return !declare(note, is_linked, path) ? LOCATOR_DECLINED : is_linked ? LOCATOR_BOUND : LOCATOR_TO_LINK;
}

zend_class_entry *locator_bind_wanted(const locator_note *note, zend_string *path, uint64_t request, zend_string *key)
{
    bool is_wanted = request == locator_current_request && !locator_is_observed && locator_links_as_noted(note) && !PG(open_basedir)
        && is_usable(note, request) && zend_string_equals(note->key, key);
    return is_wanted ? declare(note, true, path ? path : note->spelled) : NULL;
}

/* Links a class that is in the class table, as its declaration would. See zend_bind_class_in_slot(). */
static zend_always_inline zend_class_entry *link_class(const locator_note *note)
{
    zend_class_entry *linked = zend_do_link_class(note->class, parent_key(note), note->key);
    if (UNEXPECTED(!linked)) {
        zval *slot = zend_hash_find(EG(class_table), note->key);
        zend_hash_set_bucket_key(EG(class_table), (Bucket *) slot, note->script->contents.class_table.arData->key);
    }
    return linked;
}

/* An observer may have run PHP code since the last check, so the name is looked up once more. */
static void declare_observed(const locator_note *note, bool is_linked)
{
    zend_class_entry *class = is_linked ? locator_linked_class(note) : note->class;
    if (UNEXPECTED(EG(exception)) || UNEXPECTED(!zend_hash_add_ptr(EG(class_table), note->key, class))) {
        return;
    } else if (is_linked) {
        set_class_cache(class);
    }
    if (is_linked || (class = link_class(note))) {
        zend_observer_class_linked_notify(class, note->key);
    }
}

/* The steps of the include, each at its own moment. PHP does not run the file of a class that the compiler has finished. */
static zend_never_inline void bind_observed(const locator_note *note)
{
    if (UNEXPECTED(EG(exception)) || UNEXPECTED(!zend_hash_add(&EG(included_files), note->script->contents.filename, &LOCATOR_LOADED))) {
        return;
    }
    bool is_early = !note->linked || (is_linked_early(note) && locator_links_as_noted(note));
    if (is_early) {
        declare_observed(note, true);
    }
    if (note->linked && EXPECTED(!EG(exception))) {
        zend_execute_data *frame = locator_enter_file(&note->script->contents.main_op_array);
        if (!is_early) {
            declare_observed(note, locator_links_as_noted(note));
        }
        locator_leave_file(frame, declaration(note) + 1);
    }
}

static zend_never_inline void link_in_frames(const locator_note *note, const locator_inclusion *inclusion)
{
    locator_callers callers = locator_enter_callers(inclusion);
    if (UNEXPECTED(locator_is_observed)) {
        bind_observed(note);
    } else {
        zend_execute_data *frame = locator_enter_file(&note->script->contents.main_op_array);
        link_class(note);
        locator_leave_file(frame, declaration(note) + 1);
    }
    locator_leave_callers(&callers);
}

void locator_link(const locator_note *note, const locator_inclusion *inclusion, uint64_t request)
{
    if (EXPECTED(request == locator_current_request)) {
        GUARDED(link_in_frames(note, inclusion));
    }
}

void locator_binding_after_request(void)
{
    locator_has_shared_script = false;
    filled_globals = 0;
}
