/* Values, calls into PHP, and exceptions. */

#pragma once
#include "state.h"
#include "zend_exceptions.h"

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
