/* The code that our made-up frames stand in. frames.h says what each piece is for. */

#include "loading/frames.h"

static zend_op plain_code[2];
zend_function locator_plain_includer;
const zend_op locator_asking_op = {.opcode = ZEND_INCLUDE_OR_EVAL, .extended_value = ZEND_INCLUDE_ONCE, .lineno = 1};

void locator_frames_startup(void)
{
    plain_code[0] = (zend_op) {.opcode = ZEND_INCLUDE_OR_EVAL, .extended_value = ZEND_INCLUDE, .lineno = 1};
    plain_code[1] = (zend_op) {.opcode = ZEND_RETURN, .lineno = 1};
    locator_plain_includer.op_array = (zend_op_array) {
        .type = ZEND_USER_FUNCTION,
        /* Observers and profilers know that such a function has no run-time cache. */
        .fn_flags = ZEND_ACC_CALL_VIA_TRAMPOLINE,
        .function_name = zend_string_init_interned(ZEND_STRL("Locator\\includeFile"), true),
        .filename = zend_string_init_interned(ZEND_STRL("[locator]"), true),
        .opcodes = plain_code,
        .last = 2,
        .line_start = 1,
        .line_end = 1,
    };
}
