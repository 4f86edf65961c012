/* Parsing source without compiling it. */

#include "compiling/compile.h"
#include "values/calls.h"

static uint32_t parse(const char *code, size_t length, zval *message)
{
    zend_arena *arena;
    zend_string *source = zend_string_init(code, length, false);
    /* The scanner's warnings are E_COMPILE_WARNING, which no handler gets. */
    int reporting = EG(error_reporting);
    EG(error_reporting) &= E_FATAL_ERRORS;
    zend_ast *tree = zend_compile_string_to_ast(source, &arena, ZSTR_EMPTY_ALLOC());
    EG(error_reporting) = reporting;
    zend_string_release(source);
    if (tree) {
        zend_ast_destroy(tree);
        zend_arena_destroy(arena);
    }

    zval slot;
    zend_object *thrown = EG(exception);
    if (!thrown || !instanceof_function(thrown->ce, zend_ce_compile_error)) {
        return 0;
    }
    zend_long line = zval_get_long(zend_read_property_ex(thrown->ce, thrown, ZSTR_KNOWN(ZEND_STR_LINE), true, &slot));
    locator_catch(zend_ce_compile_error, message);
    return line;
}

uint32_t locator_parse(const char *code, size_t length, zval *message)
{
    volatile uint32_t line = 0;
    if (!EG(exception)) {
        GUARDED(line = parse(code, length, message));
    }
    return line;
}
