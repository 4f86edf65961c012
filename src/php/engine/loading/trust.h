/* Sparing OPcache its check of a script in a trusted vendor directory. src/autoload/vendors.rs decides which those are. */

#pragma once
#include "loading/marks.h"
#include "loading/opcache.h"

enum { LOCATOR_MOST_VENDORS = 256 };

/* Neither function runs PHP code or bails out. */
typedef struct {
    /* If a second has passed, it looks at Composer's files again and calls locator_trust(). */
    void (*look_again)(void);
    /* The mark that the script with this real name may get, or 0. */
    uint64_t (*mark_for)(const zend_string *real);
} locator_trust_listener;

/* When this request last looked at Composer's files, by time(). 0 if it has no vendor directory to look at. */
extern PER_THREAD time_t locator_looked_at;
/* For each trusted directory, the least mark that holds. The marks of one directory have the same upper half. */
extern PER_THREAD uint64_t locator_least_marks[LOCATOR_MOST_VENDORS];
extern PER_THREAD size_t locator_trusted_count;

void locator_trust_startup(locator_trust_listener listener);
void locator_trust_shutdown(void);
/* This request has just looked at Composer's files. */
void locator_trust(const uint64_t *least_marks, size_t count);
/* It has no vendor directory any more, or has ended. */
void locator_end_trust(void);
/* Whether any directory is trusted. A request that has lasted for a second first looks at them again. */
bool locator_is_trusting(void);
/* Whether the script with this real name needs no check. If it has no mark but may get one, OPcache checks it now. */
bool locator_trusts_script(zend_string *real);
/* Call this before OPcache gets a handle, and locator_resume_checks() after. `real` is NULL if unknown. May bail out. */
void locator_spare_check(const zend_file_handle *handle, zend_string *real);

/* OPcache's copy of a name has one address until a restart, after which each script is fresh. PHP's hash alone collides. */
static zend_always_inline uint64_t locator_key_of_script(const zend_string *name)
{
    return ((uintptr_t) name + ZSTR_H(name) * 0xD6E8FEB86659FD93) * 0x9E3779B97F4A7C15;
}

/* The mark under one of OPcache's own strings, if it holds, or 0. */
static zend_always_inline uint64_t locator_valid_mark(const zend_string *name)
{
    uint64_t mark = locator_find_mark(locator_key_of_script(name));
    for (size_t index = 0; index < locator_trusted_count; index++) {
        if ((mark ^ locator_least_marks[index]) >> 32 == 0) {
            return mark >= locator_least_marks[index] ? mark : 0;
        }
    }
    return 0;
}

/* The quick part of locator_trusts_script(). */
static zend_always_inline bool locator_is_plainly_trusted(const zend_string *real)
{
    return UNEXPECTED(locator_trusted_count) && locator_valid_mark(real) && time(NULL) == locator_looked_at;
}
