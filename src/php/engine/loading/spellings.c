/*
 * Which spellings of a path OPcache may point at another script.
 *
 * OPcache keeps a list from each spelling to a script. An entry normally changes only after its script has been
 * discarded, which binding sees. The exception is a race: two workers compile one spelling at once, a link on its way
 * moves in between, and the later worker overwrites the entry. See cache_script_in_shared_memory().
 *
 * The two workers opened different files, so at least one of them went through a link. Whoever compiles or notes a
 * spelling through a link therefore marks it, before OPcache stores anything, in a page that all workers share. A
 * marked spelling is looked up in OPcache's list each time that it is bound. A mark is one bit, chosen by a hash and
 * never cleared, so a spelling may be looked up needlessly.
 */

#include "loading/opcache.h"
#include "loading/frames.h"

uint8_t *locator_linked_spellings;

/* The length of some whole segments that both end with. Finding them by words is much quicker than by segments. */
static size_t common_end(const zend_string *one, const zend_string *other)
{
    const char *end = ZSTR_VAL(one) + ZSTR_LEN(one), *other_end = ZSTR_VAL(other) + ZSTR_LEN(other);
    size_t length = 0, most = MIN(ZSTR_LEN(one), ZSTR_LEN(other));
    while (length + 8 <= most && memcmp(end - length - 8, other_end - length - 8, 8) == 0) {
        length += 8;
    }
    const char *slash = memchr(end - length, '/', length);
    return slash ? (size_t) (end - slash) : 0;
}

/* Both are compared from their ends. */
bool locator_is_link_free(const zend_string *spelled, const zend_string *real)
{
    size_t common = common_end(spelled, real), rest = ZSTR_LEN(real) - common, to_skip = 0;
    const char *start = ZSTR_VAL(spelled), *end = start + ZSTR_LEN(spelled) - common;
    for (const char *slash; (slash = zend_memrchr(start, '/', end - start)); end = slash) {
        size_t length = end - slash;
        if (to_skip == 0 && (size_t) (end - start) == rest) {
            return memcmp(start, ZSTR_VAL(real), rest) == 0;
        } else if (length == 1 || (length == 2 && slash[1] == '.')) {
            continue;
        } else if (length == 3 && slash[1] == '.' && slash[2] == '.') {
            to_skip++;
        } else if (to_skip > 0) {
            to_skip--;
        } else if (length <= rest && memcmp(slash, ZSTR_VAL(real) + rest - length, length) == 0) {
            rest -= length;
        } else {
            return false;
        }
    }
    return rest == 0;
}

uint16_t locator_spelling_of(zend_string *path)
{
    return zend_string_hash_val(path) % LOCATOR_SPELLINGS;
}

void locator_watch_if_linked(zend_string *spelled, const zend_string *real)
{
    if (locator_linked_spellings && ZSTR_VAL(spelled)[0] == '/' && !zend_string_equals(spelled, real) && !locator_is_link_free(spelled, real)) {
        uint16_t spelling = locator_spelling_of(spelled);
        __atomic_or_fetch(&locator_linked_spellings[spelling / 8], 1 << spelling % 8, __ATOMIC_SEQ_CST);
    }
}

/* OPcache has one script for each real name, discarded ones aside. Only the names from its list are interned. */
bool locator_leads_to(zend_string *path, const locator_script *script)
{
    zend_string *listed = locator_resolve(path);
    bool is_same = listed && ZSTR_IS_INTERNED(listed) && zend_string_equals(listed, script->contents.filename);
    if (listed) {
        zend_string_release(listed);
    }
    return is_same;
}

/* A worker that has loaded us by itself shares nothing with the others. */
void locator_spellings_startup(bool is_late)
{
    locator_linked_spellings = is_late ? NULL : locator_share(LOCATOR_SPELLINGS / 8);
}

void locator_spellings_shutdown(void)
{
    locator_linked_spellings = locator_unshare(locator_linked_spellings, LOCATOR_SPELLINGS / 8);
}
