/* Declaring a list of noted classes at once (preloading.c), and hearing of what that would change (conflicts.c). */

#pragma once
#include "loading/notes.h"

/* Whether this request has had a list declared. */
extern PER_THREAD bool locator_has_preloaded;

typedef struct {
    locator_note note;
    /* As it goes into the class table. */
    zend_class_entry *class;
    zend_string *file;
    uint64_t file_hash, key_hash;
    /* The last mark that the file was seen to have. See trust.h. */
    uint64_t mark;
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
    locator_entry *entries;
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
/* opcache_compile_file() has declared the classes from this position on. locator_class_at() passes over them. */
void locator_pass_over_compiled(uint32_t position);
bool locator_class_at(uint32_t position, locator_declared *out);
zend_string *locator_outermost_file(void);
zend_string *locator_innermost_file(void);

/* The first comes with the message of an error or a warning, and the others with a class name. */
typedef enum { LOCATOR_ERROR, LOCATOR_INCLUDED, LOCATOR_REWRITTEN, LOCATOR_GUARDED_CHILD } locator_event;

void locator_conflicts_startup(bool is_late, void (*tell)(locator_event event, const zend_string *subject));
void locator_conflicts_shutdown(void);
/* For the rest of the request. */
void locator_watch_includes(void);
/* Whether opcache_compile_file(), whose handler is `original`, is asked for a preloaded class's file, and need not run. */
bool locator_is_compiled_already(zif_handler original, zend_string *path);
/* The program has OPcache forget this file. */
void locator_notice_invalidation(zend_string *path);
/* As if the program had called opcache_invalidate(). */
void locator_invalidate(zend_string *path);
/* Memory that all workers share. NULL if there is none. */
uint32_t *locator_shared_words(size_t *count);
