/* Which stream wrapper serves a path. It is found as PHP does it, but with no warning. See php_stream_locate_url_wrapper(). */

#include "streams/files.h"

const char locator_wrapper_label[] = "locator";

bool locator_has_plain_files(void)
{
    return EXPECTED(!FG(stream_wrappers))
        || zend_hash_find_ptr(FG(stream_wrappers), ZSTR_KNOWN(ZEND_STR_FILE)) == &php_plain_files_wrapper;
}

bool locator_has_own_wrappers(void)
{
    return FG(stream_wrappers) != NULL;
}

size_t locator_scheme_length(const char *path)
{
    const char *end = path;
    while (isalnum((unsigned char) *end) || *end == '+' || *end == '-' || *end == '.') {
        end++;
    }
    return end - path > 1 && strncmp(end, "://", 3) == 0 ? end - path : 0;
}

/* See is_cacheable_stream_path(). */
bool locator_is_uncached_url(const char *path)
{
    return locator_scheme_length(path) && strncmp(path, "file://", 7) != 0 && strncmp(path, "phar://", 7) != 0;
}

/* Only for a request that has its own wrappers. NULL if none serves the path. */
static const char *label_of_wrapper(const char *path)
{
    HashTable *all = FG(stream_wrappers);
    size_t length = locator_scheme_length(path);
    const php_stream_wrapper *wrapper = length ? zend_hash_str_find_ptr(all, path, length) : zend_hash_find_ptr(all, ZSTR_KNOWN(ZEND_STR_FILE));
    /* The lower-case copy of a longer scheme could go on PHP's heap, and that may bail out. */
    if (!wrapper && length > 0 && length < MAXPATHLEN) {
        wrapper = zend_hash_str_find_ptr_lc(all, path, length);
    }
    return wrapper ? wrapper->wops->label : NULL;
}

bool locator_is_user_wrapped(const char *path)
{
    const char *label = UNEXPECTED(FG(stream_wrappers)) ? label_of_wrapper(path) : NULL;
    return label && strcmp(label, "user-space") == 0;
}

bool locator_is_our_url(const char *url)
{
    return FG(stream_wrappers) && label_of_wrapper(url) == locator_wrapper_label;
}
