/* A table of numbers that all workers share, with no lock. It may lose any entry, but gives none for another key. */

#pragma once
#include "state.h"

#define LOCATOR_MARK_BITS 18
/* A key may lie in any of so many neighbouring places, which are one line of the processor's cache. */
#define LOCATOR_MARK_WAYS 4

/* `check` is the key xor the value, so an entry that two workers have written at once matches neither key. */
typedef struct {
    uint64_t check, value;
} locator_place;

/* NULL if there is no memory to share. */
extern locator_place *locator_marks;

void locator_marks_startup(bool is_late);
void locator_marks_shutdown(void);
bool locator_has_marks(void);
/* 0 if there is none. */
uint64_t locator_get_mark(uint64_t key);
/* Where there is no room, it replaces the entry whose value has the least lower half, which is its time. */
void locator_put_mark(uint64_t key, uint64_t value);

static zend_always_inline locator_place *locator_places_of(uint64_t key)
{
    return &locator_marks[key >> (64 - LOCATOR_MARK_BITS) & -LOCATOR_MARK_WAYS];
}

/* As locator_get_mark(), where there is known to be a table. */
static zend_always_inline uint64_t locator_find_mark(uint64_t key)
{
    const locator_place *places = locator_places_of(key);
    for (int way = 0; way < LOCATOR_MARK_WAYS; way++) {
        uint64_t value = __atomic_load_n(&places[way].value, __ATOMIC_ACQUIRE);
        if (EXPECTED((__atomic_load_n(&places[way].check, __ATOMIC_ACQUIRE) ^ value) == key)) {
            return value;
        }
    }
    return 0;
}
