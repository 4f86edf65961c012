/* Replaying a file that only declares functions. */

#pragma once
#include "state.h"

typedef enum { LOCATOR_DECLARE_IF_MISSING, LOCATOR_DECLARE, LOCATOR_TEST, LOCATOR_JUMP, LOCATOR_RETURN } locator_step_kind;

typedef struct {
    /* The function to declare, in lower case, or the one to test for, as it is written. */
    zend_string *name;
    /* The function to declare, or the instruction that returns. */
    const void *target;
    /* NULL, or the function that the file would call in place of function_exists() if there were one. */
    zend_string *shadow;
    locator_step_kind kind;
    uint32_t first_instruction, next, next_if_exists;
} locator_step;

/* `steps` has room for one for each instruction. Gives their number, or 0 if the file does anything else. */
uint32_t locator_plan_functions(const zend_op_array *code, locator_step *steps);
/* How many files this request has replayed. */
uint32_t locator_replays(void);

/* Gets the code of each included file that may only declare functions, just before it runs. NULL lets it run. */
typedef const locator_step *(*locator_steps_finder)(const zend_op_array *code);

void locator_functions_startup(locator_steps_finder find, bool is_late);
