/* Our place in front of OPcache, where each include passes. */

#pragma once
#include "state.h"

typedef zend_op_array *(*locator_compiler)(zend_file_handle *handle, int type);

/* If it is set, it gets each include in OPcache's place, which is `next`. */
extern PER_THREAD zend_op_array *(*locator_include_watcher)(locator_compiler next, zend_file_handle *handle, int type);

/* `offer` gets the code of each included file that declares a function as it runs. It may bail out. */
void locator_front_startup(void (*offer)(zend_op_array *code), bool is_late);
void locator_front_shutdown(void);
zend_op_array *locator_compile_in_front(zend_file_handle *handle, int type);
/* Whether nothing stands between an include and OPcache. */
bool locator_is_opcache_in_front(void);
/* Takes the place in front of OPcache if it is free, or gives the function of the other extension that has it. */
const void *locator_go_in_front(void);
/* Whether this compile hook is neither PHP's nor ours, and may do more than to pass its call on. */
bool locator_watches_compiling(const void *hook);

/* PHP does not run a file that is one `return` of a constant, but only copies the constant. See ZEND_INCLUDE_OR_EVAL. */
static zend_always_inline void locator_leave_only_return(zend_op_array *code, const zend_op *op)
{
    code->opcodes = (zend_op *) op;
    code->last = 1;
}
