/* Telling PHP's own code from that of other extensions. */

#pragma once
#include "state.h"

/* From the module's own list, which neither disable_functions nor another extension changes. NULL if it is not there. */
zif_handler locator_own_handler(const char *module, const char *name);
/* The name of the other extension that has this function. NULL if it is PHP's or ours. Valid until the next call. */
const char *locator_owner(const void *function);
/* Whether this is what SPL has put into zend_autoload. */
bool locator_is_spls_autoload(const void *function);
/* Whether the function lies in the library of the module with this name, which is in lower case. */
bool locator_is_part_of(const void *function, const char *module);
