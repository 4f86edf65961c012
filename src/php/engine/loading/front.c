/*
 * Standing in front of OPcache, where each include passes. We take that place only if nothing lies between us and OPcache
 * that binding could pass over. An extension that later goes in front of us makes binding step aside.
 */

#include "loading/front.h"
#include "loading/trust.h"
#include "neighbours.h"
#include "values/calls.h"
#include "zend_extensions.h"

PER_THREAD zend_op_array *(*locator_include_watcher)(locator_compiler next, zend_file_handle *handle, int type);

static locator_compiler opcache_compile;
static void (*offer_functions)(zend_op_array *code);
static zend_result (*next_after_startup)(void);
/* The first compile hook once all modules have started. OPcache then goes in front of that one. */
static const void *behind_opcache;

zend_op_array *locator_compile_in_front(zend_file_handle *handle, int type)
{
    if (UNEXPECTED(locator_looked_at)) {
        locator_spare_check(handle, NULL);
    }
    zend_op_array *code = locator_include_watcher ? locator_include_watcher(opcache_compile, handle, type) : opcache_compile(handle, type);
    locator_resume_checks();
    if (code && UNEXPECTED(code->num_dynamic_func_defs > 0)) {
        offer_functions(code);
    }
    return code;
}

bool locator_is_opcache_in_front(void)
{
    return zend_compile_file == locator_compile_in_front || locator_is_opcaches((const void *) zend_compile_file);
}

/* Whether no other extension can have hooked the compiler after OPcache and before this one. See zend_post_startup(). */
static bool hooks_next_to_opcache(const zend_extension *extension)
{
    const zend_extension *opcache = zend_get_extension("Zend OPcache");
    const char *preload = locator_ini("opcache.preload");
    for (const zend_llist_element *one = zend_extensions.head; one; one = one->next) {
        if ((const zend_extension *) one->data == extension) {
            return true;
        } else if ((const zend_extension *) one->data == opcache) {
            return one->next && (const zend_extension *) one->next->data == extension && !(preload && *preload);
        }
    }
    return false;
}

/* With no mode, the hook of Xdebug 3 only passes its call on. Since 3.1 it tells its modes, which a variable can set too. */
static bool is_idle_xdebug(const void *hook)
{
    static PER_THREAD enum { UNKNOWN, IDLE, AT_WORK } state;
    if (strcmp(locator_owner(hook), "xdebug") != 0) {
        return false;
    } else if (state == UNKNOWN) {
        const zend_extension *xdebug = zend_get_extension("Xdebug");
        zif_handler info = locator_own_handler("xdebug", "xdebug_info");
        zval question, modes;
        ZVAL_NULL(&modes);
        if (xdebug && info && strncmp(xdebug->version, "3.", 2) == 0 && xdebug->version[2] != '0' && hooks_next_to_opcache(xdebug)) {
            ZVAL_NULL(&question);
            GUARDED(ZVAL_STRING(&question, "mode"));
            locator_call_handler(info, &question, 1, &modes);
            locator_release(&question);
        }
        state = Z_TYPE(modes) == IS_ARRAY && zend_hash_num_elements(Z_ARR(modes)) == 0 ? IDLE : AT_WORK;
        locator_release(&modes);
    }
    return state == IDLE;
}

bool locator_watches_compiling(const void *hook)
{
    return locator_owner(hook) && !is_idle_xdebug(hook);
}

const void *locator_go_in_front(void)
{
    locator_compiler front = __atomic_load_n(&zend_compile_file, __ATOMIC_SEQ_CST);
    const void *hook = (const void *) front;
    if (front == locator_compile_in_front || hook == behind_opcache) {
        return NULL;
    } else if (!locator_is_opcaches(hook) && !(locator_owner(hook) && is_idle_xdebug(hook))) {
        return hook;
    }
    opcache_compile = front;
    __atomic_store_n(&zend_compile_file, locator_compile_in_front, __ATOMIC_SEQ_CST);
    return NULL;
}

static zend_result after_startup(void)
{
    behind_opcache = (const void *) zend_compile_file;
    return next_after_startup ? next_after_startup() : SUCCESS;
}

void locator_front_startup(void (*offer)(zend_op_array *code), bool is_late)
{
    offer_functions = offer;
    if (!is_late) {
        next_after_startup = zend_post_startup_cb;
        zend_post_startup_cb = after_startup;
    }
}

void locator_front_shutdown(void)
{
    if (zend_compile_file == locator_compile_in_front) {
        zend_compile_file = opcache_compile;
    }
}
