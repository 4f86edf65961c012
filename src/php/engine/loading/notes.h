/* Notes of what an include has done. */

#pragma once
#include "loading/opcache.h"
#include "zend_inheritance.h"

/* What including a file comes to, if it holds one class and nothing else. */
typedef struct {
    /* OPcache's record of the file. */
    const locator_script *script;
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
/* Whether OPcache's record of a file has been looked for, and has never been found. */
bool locator_are_records_unreadable(void);
void locator_notes_shutdown(void);

/*
 * PHP reads only the keys of the included files, and gives them null as their value. So the value tells that a native
 * loader has loaded the file. A preloaded class's file has its script there instead, until the program includes it.
 */
#define LOCATOR_LOADED ((zval) {.u1.type_info = IS_TRUE})

/* The class as it goes into the class table once it is linked. */
static zend_always_inline zend_class_entry *locator_linked_class(const locator_note *note)
{
    return note->linked ? note->linked->ce : note->class;
}
