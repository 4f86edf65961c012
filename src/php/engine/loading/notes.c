/*
 * Taking a note of an include. A note needs evidence that the include declared one class under one name, and did
 * nothing else. The evidence is OPcache's own record of the file, which lists all that loading the file does, and the
 * class table after the file has run. Whatever cannot be shown in this way is included each time.
 */

#include "loading/notes.h"

/* Between a script's record and its first class lie the file's name, the class's key and a small table. */
#define FARTHEST_RECORD (sizeof(locator_script) + 2 * MAXPATHLEN + 1024)

static zend_class_entry *(*opcache_get_linked)(zend_class_entry *class, zend_class_entry *parent, zend_class_entry **others);
/* The class that OPcache was last asked to link, as the compiler left it. */
static PER_THREAD zend_class_entry *last_to_link;
static PER_THREAD bool has_found_record, has_missed_record;

/*
 * If a class's parent is loaded, OPcache links the class before the file runs, and the class table then has only the
 * linked copy. This hook sees the original. See zend_accel_do_delayed_early_binding().
 */
zend_class_entry *locator_on_get_linked(zend_class_entry *class, zend_class_entry *parent, zend_class_entry **others)
{
    last_to_link = class;
    return opcache_get_linked(class, parent, others);
}

const void *locator_watch_linking(void)
{
    __typeof__(opcache_get_linked) front = __atomic_load_n(&zend_inheritance_cache_get, __ATOMIC_SEQ_CST);
    if (front == locator_on_get_linked) {
        return NULL;
    } else if (!front || !locator_is_opcaches((const void *) front)) {
        return (const void *) front;
    }
    opcache_get_linked = front;
    __atomic_store_n(&zend_inheritance_cache_get, locator_on_get_linked, __ATOMIC_SEQ_CST);
    return NULL;
}

/* OPcache stores a script in one block: the record first, and then the classes. See zend_accel_script_persist(). */
static const locator_script *record_before(const zend_class_entry *class)
{
    for (size_t distance = sizeof(locator_script); distance <= FARTHEST_RECORD; distance += sizeof(void *)) {
        const locator_script *record = (const locator_script *) ((const char *) class - distance);
        /* A script that opcache.file_cache_only has written, as when a cache is filled beforehand, lacks the second size. */
        if (record->start == record && record->size > distance
            && (record->aligned_size == ZEND_MM_ALIGNED_SIZE(record->size) || record->aligned_size == 0)) {
            has_found_record = true;
            return record;
        }
    }
    has_missed_record = true;
    return NULL;
}

bool locator_are_records_unreadable(void)
{
    return has_missed_record && !has_found_record;
}

/* Whether loading the script adds one class to the class table, and does no more. See zend_accel_load_script(). */
static bool only_adds(const locator_script *script, const zend_class_entry *class)
{
    const HashTable *classes = &script->contents.class_table;
    return classes->nNumUsed == 1 && Z_PTR(classes->arData->val) == class
        && !(class->ce_flags & (ZEND_ACC_ANON_CLASS | ZEND_ACC_PRELOADED))
        && zend_hash_num_elements(&script->contents.function_table) == 0
        && script->halt_offset == 0 && !script->is_phar && script->warning_count == 0
        && !(script->auto_globals & ~LOCATOR_USES_ALL);
}

static bool is_plain_return(const zend_op *op)
{
    return op->opcode == ZEND_RETURN && op->op1_type == IS_CONST;
}

/*
 * The name, in lower case, under which the script declares its class each time that it runs. NULL if it may not.
 *
 * A class that the compiler has finished is stored under its name. Any other is stored under a hidden key that starts
 * with a NUL, and gets its name from an instruction. The optimiser drops that instruction where it cannot be reached,
 * but keeps the class. See zend_compile_class_decl().
 */
static zend_string *declared_name(const locator_script *script, const zend_class_entry *class)
{
    const zend_op_array *code = &script->contents.main_op_array;
    const zend_op *first = code->opcodes;
    zend_string *key = script->contents.class_table.arData->key;
    if (class->ce_flags & ZEND_ACC_LINKED) {
        bool is_finished = ZSTR_VAL(key)[0] != '\0' && script->early_binding_count == 0;
        return is_finished && code->last == 1 && is_plain_return(first) ? key : NULL;
    }
    bool is_delayed = first->opcode == ZEND_DECLARE_CLASS_DELAYED;
    bool is_declaration = (is_delayed || first->opcode == ZEND_DECLARE_CLASS)
        && zend_string_equals(Z_STR_P(RT_CONSTANT(first, first->op1) + 1), key) && script->early_binding_count == is_delayed;
    return is_declaration && code->last == 2 && code->last_var == 0 && is_plain_return(first + 1)
        ? Z_STR_P(RT_CONSTANT(first, first->op1)) : NULL;
}

void locator_before_compile(locator_evidence *evidence)
{
    evidence->classes = zend_hash_num_elements(CG(class_table));
    last_to_link = NULL;
}

void locator_after_compile(locator_evidence *evidence, const zend_op_array *code)
{
    const HashTable *classes = CG(class_table);
    evidence->note.script = NULL;
    /* A class is immutable only in the shared memory. One that opcache.file_cache has put elsewhere is not. */
    if (!code || code->refcount || code->last > 2 || zend_hash_num_elements(classes) != evidence->classes + 1) {
        return;
    }
    zend_class_entry *class = last_to_link ? last_to_link : Z_PTR(classes->arData[classes->nNumUsed - 1].val);
    if (class->type != ZEND_USER_CLASS || !(class->ce_flags & ZEND_ACC_IMMUTABLE)
        || !zend_string_equals(class->info.user.filename, code->filename)) {
        return;
    }
    const locator_script *script = record_before(class);
    if (script && script->contents.main_op_array.opcodes == code->opcodes && only_adds(script, class)) {
        zend_string *key = declared_name(script, class);
        evidence->note = (locator_note) {.script = key ? script : NULL, .class = class, .key = key};
    }
}

/* Whether PHP's linker has something to say or to skip, even when the inheritance cache has the result. */
static bool needs_linker(const zend_class_entry *class, const zend_inheritance_cache_entry *entry)
{
    for (uint32_t index = 0; index < class->num_traits; index++) {
        const zend_class_entry *trait = entry->traits_and_interfaces[index];
        /* A trait that is named twice leaves a gap. */
        if (!trait || LOCATOR_IS_DEPRECATED_TRAIT(trait)) {
            return true;
        }
    }
    return entry->num_warnings > 0;
}

/* OPcache interns each spelling in its list, while it has room for that. */
static zend_string *lasting_copy(const zend_string *path)
{
    zend_string *copy = zend_string_init_existing_interned(ZSTR_VAL(path), ZSTR_LEN(path), false);
    bool is_lasting = locator_is_lasting(copy);
    zend_string_release(copy);
    return is_lasting ? copy : NULL;
}

bool locator_after_run(const locator_evidence *evidence, zend_string *path, locator_note *note)
{
    const locator_script *script = evidence->note.script;
    if (!script || EG(exception)) {
        return false;
    }
    const zend_class_entry *declared = zend_hash_find_ptr(EG(class_table), evidence->note.key), *class = evidence->note.class;
    bool is_finished = class->ce_flags & ZEND_ACC_LINKED;
    const zend_inheritance_cache_entry *entry = is_finished ? NULL : class->inheritance_cache;
    while (entry && entry->ce != declared) {
        entry = entry->next;
    }
    if (!(is_finished ? declared == class : entry != NULL) || !locator_leads_to(path, script)) {
        return false;
    }
    locator_watch_if_linked(path, script->contents.filename);
    *note = evidence->note;
    note->spelled = locator_is_lasting(path) ? path : lasting_copy(path);
    note->linked = entry;
    note->needs_linker = entry && needs_linker(class, entry);
    note->auto_globals = script->auto_globals;
    note->spelling = locator_spelling_of(path);
    note->map_pointers = CG(map_ptr_last);
    return true;
}

void locator_notes_shutdown(void)
{
    if (zend_inheritance_cache_get == locator_on_get_linked) {
        zend_inheritance_cache_get = opcache_get_linked;
    }
}
