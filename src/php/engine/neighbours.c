/* Telling PHP's own code from that of other extensions, whose hooks we must never pass over. */

#include "neighbours.h"
#include "main/php_main.h"
#include "zend_extensions.h"
#include <dlfcn.h>

/* The functions of one of PHP's source files lie within this many bytes of each other. */
#define LARGEST_SOURCE_FILE 0x10000

/* dladdr() reads a library's whole table of symbols, so its last answers are kept. An empty name stands for PHP. */
static PER_THREAD struct {
    const void *function;
    char name[40];
} owners[8];
static PER_THREAD size_t owner_count;

static const zend_module_entry *module_named(const char *lower_case)
{
    return zend_hash_str_find_ptr(&module_registry, lower_case, strlen(lower_case));
}

zif_handler locator_own_handler(const char *module_name, const char *name)
{
    const zend_module_entry *module = module_named(module_name);
    const zend_function_entry *function = module ? module->functions : NULL;
    while (function && function->fname && strcmp(function->fname, name) != 0) {
        function++;
    }
    return function ? function->handler : NULL;
}

static bool lies_in(const Dl_info *library, const void *address)
{
    Dl_info its;
    return dladdr(address, &its) && its.dli_fbase == library->dli_fbase;
}

bool locator_is_part_of(const void *function, const char *module_name)
{
    const zend_module_entry *module = module_named(module_name);
    Dl_info library;
    return module && dladdr(function, &library) && lies_in(&library, module->name);
}

/* A module's name is a constant of its library. */
static const char *find_owner(const void *function)
{
    static const char *const phps[] = {"zend opcache", "phar", "spl", "core"};
    Dl_info library;
    if (!dladdr(function, &library)) {
        return "unknown";
    } else if (lies_in(&library, phps)) {
        /* Our own module's name is on the heap. */
        return "";
    }
    for (size_t index = 0; index < sizeof phps / sizeof *phps; index++) {
        const zend_module_entry *module = module_named(phps[index]);
        if (module && lies_in(&library, module->name)) {
            return "";
        }
    }
    const zend_module_entry *module;
    ZEND_HASH_FOREACH_PTR(&module_registry, module) {
        if (lies_in(&library, module->name)) {
            return module->name;
        }
    } ZEND_HASH_FOREACH_END();
    const char *slash = strrchr(library.dli_fname, '/');
    return slash ? slash + 1 : library.dli_fname;
}

const char *locator_owner(const void *function)
{
    const size_t room = sizeof owners / sizeof *owners;
    size_t index = 0;
    while (index < room && owners[index].function != function) {
        index++;
    }
    if (function && index == room) {
        index = owner_count++ % room;
        owners[index].function = function;
        strlcpy(owners[index].name, find_owner(function), sizeof owners->name);
    }
    return function && owners[index].name[0] ? owners[index].name : NULL;
}

/* Its library would not tell, since another extension may be linked into PHP itself. */
bool locator_is_spls_autoload(const void *function)
{
    const void *exported = LOCATOR_ENGINES_AUTOLOAD;
    uintptr_t beside = (uintptr_t) locator_own_handler("spl", "spl_autoload_call");
    return exported ? function == exported : (uintptr_t) function - beside + LARGEST_SOURCE_FILE < 2 * LARGEST_SOURCE_FILE;
}
