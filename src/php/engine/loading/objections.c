/* What keeps a request from using its notes: another extension in a hook that binding would pass over, or OPcache's state. */

#include "loading/binding.h"

PER_THREAD bool locator_has_shared_script, locator_is_observed;

static bool is_found(locator_hook *out, const char *name, const void *function)
{
    *out = (locator_hook) {name, function};
    return function != NULL;
}

static bool is_instruction_hooked(uint8_t opcode, locator_hook *out)
{
    user_opcode_handler_t handler = zend_get_user_opcode_handler(opcode);
    return handler && is_found(out, zend_get_opcode_name(opcode), (const void *) handler);
}

static bool is_hooked(locator_hook *out)
{
    if (zend_execute_ex != execute_ex) {
        return is_found(out, "zend_execute_ex", (const void *) zend_execute_ex);
    }
    return is_instruction_hooked(ZEND_INCLUDE_OR_EVAL, out) || is_instruction_hooked(ZEND_DECLARE_CLASS, out)
        || is_instruction_hooked(ZEND_DECLARE_CLASS_DELAYED, out) || is_instruction_hooked(ZEND_RETURN, out)
        || is_found(out, "zend_compile_file", locator_go_in_front())
        || is_found(out, "zend_inheritance_cache_get", locator_watch_linking());
}

locator_objection locator_binding_objection(locator_hook *hook)
{
    if (!locator_has_opcache() || !locator_is_on(locator_settings.enable)) {
        return LOCATOR_NO_OPCACHE;
    } else if (!locator_linked_spellings) {
        return LOCATOR_LOADED_LATE;
    } else if (is_hooked(hook)) {
        return LOCATOR_HOOKED;
    }
    locator_is_observed = LOCATOR_IS_OBSERVED;
    return locator_has_plain_files() ? LOCATOR_NO_OBJECTION : LOCATOR_FILES_WRAPPED;
}

bool locator_may_skip_calls(void)
{
    static const uint8_t skipped[] = {
        ZEND_INIT_FCALL, ZEND_INIT_NS_FCALL_BY_NAME, ZEND_SEND_VAL, ZEND_SEND_VAL_EX, ZEND_DO_ICALL, ZEND_DO_FCALL,
        ZEND_DO_FCALL_BY_NAME, ZEND_TYPE_CHECK, ZEND_BOOL_NOT, ZEND_JMPZ, ZEND_JMPNZ, ZEND_JMP, ZEND_DECLARE_FUNCTION,
    };
    /* A handler takes effect only in code that is compiled later, so extensions set theirs when PHP starts. */
    static PER_THREAD uint64_t free_in_request = UINT64_MAX;
    for (size_t index = 0; free_in_request != locator_current_request && index < sizeof skipped; index++) {
        if (zend_get_user_opcode_handler(skipped[index])) {
            return false;
        }
    }
    free_in_request = locator_current_request;
    return !zend_execute_internal && locator_is_in_front();
}

/* When the shared memory has no room for a script, OPcache reads it from opcache.file_cache into the compiler's arena. */
bool locator_outlasts_request(const void *immutable)
{
    return !zend_arena_contains(CG(arena), (void *) immutable);
}

/* A restart of OPcache waits only for the requests that it has given a script. See accel_activate_add(). */
bool locator_is_shared_memory_held(void)
{
    for (zend_execute_data *frame = EG(current_execute_data); frame && !locator_has_shared_script; frame = frame->prev_execute_data) {
        const zend_function *code = frame->func;
        locator_has_shared_script = code && code->type == ZEND_USER_FUNCTION && !code->common.function_name && locator_is_shared(&code->op_array);
    }
    return locator_has_shared_script;
}
