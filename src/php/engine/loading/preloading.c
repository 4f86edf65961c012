/*
 * Automatic preloading: declaring a list of noted classes at once. src/autoload/auto_preload decides which.
 *
 * An entry holds all that goes into the two tables, so the loop reads no class and no string. It reads one line of each
 * script's record, to see that OPcache still has it. The list is in an order in which each class follows those that it
 * was linked with. So linking needs checking only where one of those is not in the list, is named by an
 * alias, or has been passed over.
 */

#include "loading/preloading.h"
#include "loading/binding.h"
#include "loading/trust.h"
#include "SAPI.h"

PER_THREAD bool locator_has_preloaded;

/* Copies of the notes of the classes that have been declared, and that observers have not yet heard of. */
typedef struct {
    locator_note *notes;
    size_t count;
} observer_events;

static PER_THREAD observer_events pending_observer_events;
/* The part of the class table that this request has filled by warming OPcache, which says nothing of what it uses. */
static PER_THREAD uint32_t compiled_start, compiled_end;

/* ---- Making entries ---- */

bool locator_make_entry(const locator_note *note, zend_string *path, const zend_string *name, uint64_t request, locator_entry *out)
{
    zend_string *file = locator_noted_file(note, path, request);
    if (!file || note->needs_linker || !zend_string_equals(note->class->name, name)) {
        return false;
    }
    zend_string *own = note->class->name;
    *out = (locator_entry) {
        .note = *note,
        .class = locator_linked_class(note),
        .file = file,
        .file_hash = ZSTR_H(file),
        .key_hash = ZSTR_H(note->key),
        .class_cache = ZSTR_HAS_CE_CACHE(own) ? GC_REFCOUNT(own) : 0,
    };
    out->note.map_pointers = MAX(note->map_pointers, out->class_cache ? (out->class_cache - 1) / sizeof(void *) + 1 : 0);
    return true;
}

typedef struct {
    locator_dependency_visitor visit;
    void *context;
} visitor;

static void visit_named(const visitor *all, const zend_string *name, const zend_class_entry *class, bool is_direct)
{
    bool is_own_name = zend_string_equals_ci(name, class->name);
    if (class->type == ZEND_USER_CLASS || !is_own_name) {
        all->visit(all->context, name, is_own_name ? class : NULL, is_direct);
    }
    if (!is_own_name) {
        all->visit(all->context, class->name, class, false);
    }
}

void locator_each_dependency(const locator_entry *entry, locator_dependency_visitor visit, void *context)
{
    const zend_inheritance_cache_entry *linked = entry->note.linked;
    const zend_class_entry *unlinked = entry->note.class;
    const visitor all = {visit, context};
    if (!linked) {
        return;
    } else if (linked->parent) {
        visit_named(&all, unlinked->parent_name, linked->parent, true);
    }
    for (uint32_t index = 0; index < unlinked->num_traits + unlinked->num_interfaces; index++) {
        bool is_trait = index < unlinked->num_traits;
        const zend_class_name *name = is_trait ? &unlinked->trait_names[index] : &unlinked->interface_names[index - unlinked->num_traits];
        visit_named(&all, name->name, linked->traits_and_interfaces[index], true);
    }
    for (uint32_t index = 0; index < linked->dependencies_count; index++) {
        visit_named(&all, linked->dependencies[index].name, linked->dependencies[index].ce, true);
    }
    for (uint32_t index = 0; index < entry->class->num_interfaces; index++) {
        visit_named(&all, entry->class->interfaces[index]->name, entry->class->interfaces[index], false);
    }
    for (const zend_class_entry *ancestor = linked->parent; ancestor; ancestor = ancestor->parent) {
        visit_named(&all, ancestor->name, ancestor, false);
        for (uint32_t index = 0; index < ancestor->num_traits; index++) {
            visit(context, ancestor->trait_names[index].name, NULL, false);
        }
    }
}

/* ---- Declaring them ---- */

static zend_always_inline const Bucket *find(const HashTable *table, zend_string *key, zend_ulong hash)
{
    for (uint32_t index = HT_HASH(table, hash | table->nTableMask); index != HT_INVALID_IDX;) {
        const Bucket *bucket = HT_HASH_TO_BUCKET((HashTable *) table, index);
        if (UNEXPECTED(bucket->h == hash) && bucket->key && zend_string_equals(bucket->key, key)) {
            return bucket;
        }
        index = Z_NEXT(bucket->val);
    }
    return NULL;
}

/* As _zend_hash_append_ptr_ex() for an interned key, but without reading the key for its hash. */
static zend_always_inline void append(HashTable *table, zend_string *key, zend_ulong hash, const void *pointer)
{
    uint32_t index = table->nNumUsed++, slot = hash | table->nTableMask;
    Bucket *bucket = table->arData + index;
    ZVAL_PTR(&bucket->val, (void *) pointer);
    bucket->key = key;
    bucket->h = hash;
    Z_NEXT(bucket->val) = HT_HASH(table, slot);
    HT_HASH(table, slot) = HT_IDX_TO_HASH(index);
    table->nNumOfElements++;
}

/* The real name will do for a timestamp, but not for finding out where a link leads now. */
static zend_string *path_to_ask(const locator_entry *entry)
{
    return entry->note.spelled || locator_is_linked_spelling(entry->note.spelling) ? entry->note.spelled : entry->file;
}

static void preload(const locator_list list)
{
    const size_t count = list.item_count;
    HashTable *classes = EG(class_table), *files = &EG(included_files);
    zend_hash_extend(classes, classes->nNumUsed + count, false);
    zend_hash_extend(files, files->nNumUsed + count, false);
    const time_t due = locator_timestamps_due_before();
    const bool is_trusting = due && locator_is_trusting();
    /* Most classes come from the first trusted directory, so its range of marks is kept at hand. */
    const uint64_t least_mark = locator_least_marks[0], mark_count = is_trusting ? (least_mark | UINT32_MAX) - least_mark + 1 : 0;
    const uint8_t missing_globals = ~locator_filled_globals();
    const size_t map_pointers = CG(map_ptr_last);
    bool has_gaps = false;
    locator_has_preloaded = true;
    if (UNEXPECTED(locator_is_observed)) {
        size_t needed = pending_observer_events.count + count;
        pending_observer_events.notes = safe_erealloc(pending_observer_events.notes, needed, sizeof(locator_note), 0);
    }
    locator_note *const told = pending_observer_events.notes;
    for (const locator_item *item = list.items; item < list.items + count; item++) {
        if (UNEXPECTED(item->is_withheld || item->entry >= list.entry_count || item->loader >= list.loader_count)) {
            has_gaps = true;
            continue;
        }
        locator_entry *entry = &list.entries[item->entry];
        const locator_note *note = &entry->note;
        const Bucket *taken = find(classes, note->key, entry->key_hash);
        if (UNEXPECTED(taken)) {
            has_gaps |= Z_PTR(taken->val) != entry->class;
            continue;
        }
        bool is_plainly_current = !locator_is_linked_spelling(note->spelling)
            && (!due || note->script->trusted_until >= due || entry->mark - least_mark < mark_count
                || (is_trusting && (entry->mark = locator_valid_mark(entry->file))))
            && !__atomic_load_n(&note->script->is_discarded, __ATOMIC_ACQUIRE);
        if (UNEXPECTED(find(files, entry->file, entry->file_hash) || (note->auto_globals & missing_globals) || note->map_pointers > map_pointers)
            || (UNEXPECTED(has_gaps || item->needs_others) && !locator_links_as_noted(note))
            || (UNEXPECTED(!is_plainly_current) && !locator_is_current(note, path_to_ask(entry)))) {
            has_gaps = true;
            continue;
        }
        append(files, entry->file, entry->file_hash, note->script);
        append(classes, note->key, entry->key_hash, entry->class);
        if (EXPECTED(entry->class_cache)) {
            SET_CE_CACHE(entry->class_cache, entry->class);
        }
        list.declared[item->loader]++;
        if (UNEXPECTED(told)) {
            told[pending_observer_events.count++] = *note;
        }
    }
}

void locator_preload(const locator_list *list, uint64_t request)
{
    if (request == locator_current_request && locator_is_unobstructed()) {
        GUARDED(preload(*list));
    }
}

/* What they would have seen of an include of the file, if all that the class needs had been there. See bind_observed(). */
static void tell_of(const locator_note *note)
{
    const zend_op_array *code = &note->script->contents.main_op_array;
    bool is_early = code->opcodes->opcode != ZEND_DECLARE_CLASS;
    if (is_early) {
        zend_observer_class_linked_notify(locator_linked_class(note), note->key);
    }
    if (note->linked) {
        zend_execute_data *frame = locator_enter_file(code);
        if (!is_early) {
            zend_observer_class_linked_notify(note->linked->ce, note->key);
        }
        locator_leave_file(frame, code->opcodes + 1);
    }
}

static void tell_of_all(observer_events all)
{
    locator_callers callers = locator_enter_callers(&(locator_inclusion) {0});
    for (size_t index = 0; index < all.count && !EG(exception); index++) {
        tell_of(&all.notes[index]);
    }
    efree(all.notes);
    locator_leave_callers(&callers);
}

void locator_tell_observers(void)
{
    observer_events all = pending_observer_events;
    pending_observer_events = (observer_events) {0};
    if (all.notes) {
        GUARDED(tell_of_all(all));
    }
}

void locator_preloading_after_request(void)
{
    locator_has_preloaded = false;
    locator_include_watcher = NULL;
    compiled_start = compiled_end = 0;
    pending_observer_events = (observer_events) {0};
}

/* ---- What a request has declared ---- */

uint32_t locator_first_user_class(void)
{
    return EG(persistent_classes_count);
}

uint32_t locator_class_table_end(void)
{
    return EG(class_table)->nNumUsed;
}

void locator_pass_over_compiled(uint32_t position)
{
    if (position < locator_class_table_end()) {
        compiled_start = compiled_end ? compiled_start : position;
        compiled_end = locator_class_table_end();
    }
}

bool locator_class_at(uint32_t position, locator_declared *out)
{
    const Bucket *bucket = position < EG(class_table)->nNumUsed ? &EG(class_table)->arData[position] : NULL;
    if (!bucket || Z_ISUNDEF(bucket->val) || !bucket->key || UNEXPECTED(position < compiled_end && position >= compiled_start)) {
        return false;
    }
    const zend_class_entry *class = Z_PTR(bucket->val);
    bool is_alias = Z_TYPE(bucket->val) == IS_ALIAS_PTR, is_hidden = ZSTR_VAL(bucket->key)[0] == '\0';
    if (!is_alias && (class->type != ZEND_USER_CLASS || (class->ce_flags & ZEND_ACC_ANON_CLASS))) {
        return false;
    }
    const zval *included = is_alias ? NULL : zend_hash_find(&EG(included_files), class->info.user.filename);
    *out = (locator_declared) {
        .name = is_alias ? bucket->key : class->name,
        .key_hash = is_hidden ? 0 : bucket->h,
        .file_hash = included && Z_TYPE_P(included) != IS_NULL ? ZSTR_H(class->info.user.filename) : 0,
        .is_cached = class->ce_flags & ZEND_ACC_IMMUTABLE,
    };
    return true;
}

zend_string *locator_outermost_file(void)
{
    zend_string *file = NULL;
    for (const zend_execute_data *frame = EG(current_execute_data); frame; frame = frame->prev_execute_data) {
        file = frame->func && ZEND_USER_CODE(frame->func->type) ? frame->func->op_array.filename : file;
    }
    return file;
}

zend_string *locator_innermost_file(void)
{
    return zend_get_executed_filename_ex();
}
