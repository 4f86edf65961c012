/* OPcache's record of a compiled file, which PHP's installed headers do not describe. */

#pragma once
#include "versions.h"
#include "Optimizer/zend_optimizer.h"

/*
 * The layout of zend_persistent_script in ext/opcache/ZendAccelerator.h, from PHP 8.2 to 8.6. We only read it, and only
 * after notes.c has seen that `start` and the two sizes are where this says. Every other field but the last lies before
 * them, so a PHP with another layout fails that check, and its classes are included.
 */
typedef struct locator_script {
    zend_script contents;
    zend_long halt_offset;
    int auto_globals;
    time_t modified;
    /* Set for good when the file is invalidated or found edited. The memory stays as it is until a restart. */
    bool is_discarded;
    bool is_phar, is_empty;
    uint32_t warning_count, early_binding_count;
    const void *warnings, *early_bindings;
    /* The block of shared memory that holds the whole script. It begins with this record. */
    const void *start;
    size_t size;
    time_t last_used;
    zend_ulong hits;
    unsigned int aligned_size;
    /* A request that began no later than this does not check the file's timestamp. */
    time_t trusted_until;
} locator_script;

/* The bits of `auto_globals`. */
enum { LOCATOR_USES_SERVER = 1, LOCATOR_USES_ENV = 2, LOCATOR_USES_REQUEST = 4, LOCATOR_USES_ALL = 7 };
