/* PHP's compiler: compile.c stands in front of it, and syntax.c uses its parser. */

#pragma once
#include "state.h"

/* The array, and the bytes and lines of the source that it stands for. */
typedef struct {
    zval entries;
    size_t start, end, lines;
} locator_class_map;
/* Without `out` it only tells whether maps are to be read. */
typedef bool (*locator_map_reader)(const zend_string *file, const char *source, size_t length, locator_class_map *out);

void locator_compile_startup(locator_map_reader reader);
void locator_compile_shutdown(void);

/* Gives the line of a syntax error and sets `message`, or leaves that alone. */
uint32_t locator_parse(const char *code, size_t length, zval *message);
