/* The objects of our classes, and the arguments of their methods. */

#pragma once
#include "state.h"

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
