/*
 * Replaying a file that only declares functions, as most of Composer's `files` entries do.
 *
 * Such a file calls function_exists() for each function, and that lower-cases and hashes the name each time. OPcache
 * still loads the file as for any include. But instead of running its instructions, we follow steps that were worked out
 * from them once, and leave PHP only the `return`. A file with any other instruction has no steps, and runs as usual.
 */

#include "loading/functions.h"
#include "loading/binding.h"
#include "neighbours.h"

/* A step that has been taken, kept for observers. */
typedef struct {
    locator_step step;
    bool was_there;
} visit;

static PER_THREAD struct {
    uint64_t request;
    uint32_t count;
} replays;
static locator_steps_finder find_steps;

static bool is_constant_string(uint8_t type, const zval *value)
{
    return type == IS_CONST && Z_TYPE_P(value) == IS_STRING;
}

/* ---- Working out the steps ---- */

/* Whether `op` starts a call of function_exists(). In a namespace, a function of that name there would come first. */
static bool starts_test(const zend_op *op, locator_step *step)
{
    const zval *names = RT_CONSTANT(op, op->op2);
    bool is_unqualified = op->opcode == ZEND_INIT_NS_FCALL_BY_NAME;
    if ((op->opcode != ZEND_INIT_FCALL && !is_unqualified) || op->extended_value != 1) {
        return false;
    }
    /* The second and third constants are the name in lower case, with its namespace and without. */
    step->shadow = is_unqualified ? Z_STR(names[1]) : NULL;
    return zend_string_equals_literal(Z_STR(names[is_unqualified ? 2 : 0]), "function_exists");
}

static bool uses_result(const zend_op *op, const zend_op *earlier)
{
    return (op->op1_type & (IS_VAR | IS_TMP_VAR)) && earlier->result_type != IS_UNUSED && op->op1.var == earlier->result.var;
}

/*
 * Reads `if (function_exists('name'))` or its negation, and gives the instruction after it. NULL for anything else.
 * The step's two ways on are numbers of instructions for now.
 */
static const zend_op *read_test(const zend_op_array *code, const zend_op *op, locator_step *step)
{
    const zend_op *send = op + 1, *call = op + 2, *next = op + 3;
    if (op + 5 > code->opcodes + code->last || !starts_test(op, step)
        || (send->opcode != ZEND_SEND_VAL && send->opcode != ZEND_SEND_VAL_EX) || send->op2_type == IS_CONST
        || !is_constant_string(send->op1_type, RT_CONSTANT(send, send->op1))
        || (call->opcode != ZEND_DO_ICALL && call->opcode != ZEND_DO_FCALL && call->opcode != ZEND_DO_FCALL_BY_NAME)) {
        return NULL;
    }
    bool is_check = next->opcode == ZEND_TYPE_CHECK;
    bool is_negated = next->opcode == ZEND_BOOL_NOT || (is_check && next->extended_value == MAY_BE_FALSE);
    if ((is_negated || (is_check && next->extended_value == MAY_BE_TRUE)) && uses_result(next, call)) {
        next++;
    }
    if ((next->opcode != ZEND_JMPZ && next->opcode != ZEND_JMPNZ) || !uses_result(next, next - 1)) {
        return NULL;
    }
    uint32_t jump = OP_JMP_ADDR(next, next->op2) - code->opcodes, fall = next + 1 - code->opcodes;
    bool jumps_if_exists = (next->opcode == ZEND_JMPNZ) != is_negated;
    step->kind = LOCATOR_TEST;
    step->name = Z_STR_P(RT_CONSTANT(send, send->op1));
    step->next = jumps_if_exists ? fall : jump;
    step->next_if_exists = jumps_if_exists ? jump : fall;
    return next + 1;
}

static void read_declaration(const zend_op_array *code, const zend_op *op, locator_step *step)
{
    step->name = Z_STR_P(RT_CONSTANT(op, op->op1));
    step->target = code->dynamic_func_defs[op->op2.num];
    step->next = step->next_if_exists = op + 1 - code->opcodes;
}

/* A leading backslash means nothing to function_exists(). */
static const char *bare_name(const zend_string *name, size_t *length)
{
    bool has_backslash = ZSTR_VAL(name)[0] == '\\';
    *length = ZSTR_LEN(name) - has_backslash;
    return ZSTR_VAL(name) + has_backslash;
}

/* Whether the test does nothing but skip the declaration at `op` if that same function exists. */
static bool guards(const locator_step *test, const zend_op_array *code, const zend_op *op)
{
    size_t length;
    const char *name = bare_name(test->name, &length);
    uint32_t number = op - code->opcodes;
    if (op->opcode != ZEND_DECLARE_FUNCTION || test->next != number || test->next_if_exists != number + 1) {
        return false;
    }
    /* The two are nearly always spelled alike, and that is much quicker to see. */
    const zend_string *declared = code->dynamic_func_defs[op->op2.num]->function_name;
    return length == ZSTR_LEN(declared)
        && (memcmp(name, ZSTR_VAL(declared), length) == 0 || zend_binary_strcasecmp(name, length, ZSTR_VAL(declared), length) == 0);
}

/* Gives the instruction after those of the step, or NULL. */
static const zend_op *read_step(const zend_op_array *code, const zend_op *op, locator_step *step)
{
    *step = (locator_step) {.first_instruction = op - code->opcodes};
    if (op->opcode == ZEND_RETURN && op->op1_type == IS_CONST) {
        step->kind = LOCATOR_RETURN;
        step->target = op;
        return op + 1;
    } else if (op->opcode == ZEND_JMP) {
        step->kind = LOCATOR_JUMP;
        step->next = step->next_if_exists = OP_JMP_ADDR(op, op->op1) - code->opcodes;
        return op + 1;
    } else if (op->opcode == ZEND_DECLARE_FUNCTION) {
        step->kind = LOCATOR_DECLARE;
        read_declaration(code, op, step);
        return op + 1;
    }
    const zend_op *next = read_test(code, op, step);
    if (next && next < code->opcodes + code->last && guards(step, code, next)) {
        step->kind = LOCATOR_DECLARE_IF_MISSING;
        read_declaration(code, next++, step);
    }
    return next;
}

/* Turns the number of an instruction into that of a later step. Only going forwards, a replay always ends. */
static bool find_step(const locator_step *steps, uint32_t from, uint32_t count, uint32_t *number)
{
    for (uint32_t index = from + 1; index < count; index++) {
        if (steps[index].first_instruction == *number) {
            *number = index;
            return true;
        }
    }
    return false;
}

uint32_t locator_plan_functions(const zend_op_array *code, locator_step *steps)
{
    uint32_t count = 0;
    for (const zend_op *op = code->opcodes; op < code->opcodes + code->last; count++) {
        if (!(op = read_step(code, op, &steps[count]))) {
            return 0;
        }
    }
    for (uint32_t index = 0; index < count; index++) {
        locator_step *step = &steps[index];
        if (step->kind != LOCATOR_RETURN
            && !(find_step(steps, index, count, &step->next) && find_step(steps, index, count, &step->next_if_exists))) {
            return 0;
        }
    }
    return count;
}

/* ---- Following them ---- */

static zend_never_inline bool exists(const zend_string *given)
{
    size_t length;
    const char *name = bare_name(given, &length);
    return zend_hash_str_find_ptr_lc(EG(function_table), name, length) != NULL;
}

/* The `return` that the steps come to. NULL where PHP would call another function_exists(), or raise an error. */
static zend_always_inline const zend_op *follow(const locator_step *steps, visit *log)
{
    HashTable *functions = EG(function_table);
    const locator_step *step = steps;
    while (step->kind != LOCATOR_RETURN) {
        bool is_there = false;
        if (UNEXPECTED(step->shadow) && zend_hash_find_known_hash(functions, step->shadow)) {
            return NULL;
        } else if (step->kind == LOCATOR_TEST) {
            is_there = exists(step->name);
        } else if (step->kind != LOCATOR_JUMP) {
            /* A function in the shared memory has no counts to raise, so this is all of do_bind_function(). */
            is_there = zend_hash_find_known_hash(functions, step->name) != NULL;
            if (EXPECTED(!is_there)) {
                _zend_hash_append_ptr_ex(functions, step->name, (void *) step->target, true);
            } else if (step->kind == LOCATOR_DECLARE) {
                return NULL;
            }
        }
        if (log) {
            *log++ = (visit) {*step, is_there};
        }
        step = &steps[is_there ? step->next_if_exists : step->next];
    }
    if (log) {
        log->step = *step;
    }
    return step->target;
}

/* The call of function_exists() that starts at `op`. */
static void tell_of_test(zend_execute_data *file, zend_function *test, const zend_op *op, bool was_there)
{
    zend_execute_data *call = zend_vm_stack_push_call_frame(ZEND_CALL_NESTED_FUNCTION, test, 1, NULL);
    zval result;
    ZVAL_COPY(ZEND_CALL_ARG(call, 1), RT_CONSTANT(op + 1, op[1].op1));
    ZVAL_BOOL(&result, was_there);
    file->opline = op + 2;
    call->prev_execute_data = file;
    EG(current_execute_data) = call;
    zend_observer_fcall_begin(call);
    zend_observer_fcall_end(call, EG(exception) ? NULL : &result);
    EG(current_execute_data) = file;
    i_zval_ptr_dtor(&result);
    zend_vm_stack_free_args(call);
    zend_vm_stack_free_call_frame(call);
}

/* Observers may run any code, so they are told only once the replay can no longer be undone. */
static void tell_observers(const zend_op_array *code, zend_function *test, const visit *log, const zend_op *end)
{
    zend_execute_data *file = locator_enter_file(code);
    for (; log->step.kind != LOCATOR_RETURN && !EG(exception); log++) {
        const locator_step *step = &log->step;
        file->opline = &code->opcodes[step->first_instruction];
        if (ZEND_OBSERVER_ENABLED && (step->kind == LOCATOR_TEST || step->kind == LOCATOR_DECLARE_IF_MISSING)) {
            tell_of_test(file, test, file->opline, log->was_there);
        }
        if (step->target && !log->was_there) {
            zend_observer_function_declared_notify((zend_op_array *) step->target, step->name);
        }
    }
    locator_leave_file(file, end);
    locator_return_to(EG(current_execute_data));
}

/* Declares the functions and leaves only a `return` of the code, or else changes nothing. */
static void replay(zend_op_array *code, const locator_step *steps)
{
    static PER_THREAD zif_handler phps_own;
    phps_own = phps_own ? phps_own : locator_own_handler("core", "function_exists");
    HashTable *functions = EG(function_table);
    zend_function *test = zend_hash_str_find_ptr(functions, ZEND_STRL("function_exists"));
    if (!test || test->type != ZEND_INTERNAL_FUNCTION || test->internal_function.handler != phps_own) {
        return;
    }
    zend_hash_extend(functions, functions->nNumUsed + code->num_dynamic_func_defs, false);
    uint32_t used = functions->nNumUsed;
    visit *log = UNEXPECTED(locator_is_observed) ? safe_emalloc(code->last, sizeof *log, 0) : NULL;
    const zend_op *end = log ? follow(steps, log) : follow(steps, NULL);
    if (end) {
        replays.count = locator_replays() + 1;
        replays.request = locator_current_request;
        if (log) {
            tell_observers(code, test, log, end);
        }
        locator_leave_only_return(code, end);
    } else {
        zend_hash_discard(functions, used);
    }
    if (log) {
        efree(log);
    }
}

/* Whether PHP is about to run this code, from an include of the program's, and whether it starts as a function file does. */
static bool may_be_function_file(const zend_op_array *code)
{
    const zend_execute_data *frame = EG(current_execute_data);
    return code->last > 1 && code->last_var == 0 && code->last_try_catch == 0 && frame && frame->func
        && ZEND_USER_CODE(frame->func->type) && frame->opline->opcode == ZEND_INCLUDE_OR_EVAL && !EG(exception) && locator_is_shared(code);
}

static void offer(zend_op_array *code)
{
    const locator_step *steps = may_be_function_file(code) ? find_steps(code) : NULL;
    locator_resume_bailout();
    if (steps && locator_may_skip_calls()) {
        replay(code, steps);
    }
}

void locator_functions_startup(locator_steps_finder find, bool is_late)
{
    find_steps = find;
    locator_front_startup(offer, is_late);
}

uint32_t locator_replays(void)
{
    return replays.request == locator_current_request ? replays.count : 0;
}
