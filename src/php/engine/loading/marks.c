/* The table of marks. A page of it takes memory only once it is used. */

#include "loading/marks.h"

#define SIZE (sizeof(locator_place) << LOCATOR_MARK_BITS)

locator_place *locator_marks;

void locator_marks_startup(bool is_late)
{
    locator_marks = is_late ? NULL : locator_share(SIZE);
}

void locator_marks_shutdown(void)
{
    locator_marks = locator_unshare(locator_marks, SIZE);
}

bool locator_has_marks(void)
{
    return locator_marks != NULL;
}

uint64_t locator_get_mark(uint64_t key)
{
    return locator_marks ? locator_find_mark(key) : 0;
}

/* The first place with the key is the one that is read, so that is the one to write. */
void locator_put_mark(uint64_t key, uint64_t value)
{
    locator_place *places = locator_marks ? locator_places_of(key) : NULL, *chosen = places;
    uint32_t oldest = UINT32_MAX;
    for (int way = 0; places && way < LOCATOR_MARK_WAYS; way++) {
        uint64_t its = __atomic_load_n(&places[way].value, __ATOMIC_ACQUIRE);
        if ((__atomic_load_n(&places[way].check, __ATOMIC_ACQUIRE) ^ its) == key) {
            chosen = &places[way];
            break;
        } else if ((uint32_t) its < oldest) {
            chosen = &places[way];
            oldest = (uint32_t) its;
        }
    }
    if (chosen) {
        __atomic_store_n(&chosen->value, value, __ATOMIC_RELEASE);
        __atomic_store_n(&chosen->check, key ^ value, __ATOMIC_RELEASE);
    }
}
