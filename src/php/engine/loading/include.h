/* Including a class file, and calling Composer's methods. */

#pragma once
#include "loading/frames.h"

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
