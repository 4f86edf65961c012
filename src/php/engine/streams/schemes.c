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

bool locator_is_user_wrapped(const char *path)
{
    HashTable *wrappers = FG(stream_wrappers);
    if (EXPECTED(!wrappers)) {
        return false;
    }
    size_t length = strspn(path, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-.");
    php_stream_wrapper *wrapper = zend_hash_find_ptr(wrappers, ZSTR_KNOWN(ZEND_STR_FILE));
    if (length > 1 && length < 256 && strncmp(path + length, "://", 3) == 0) {
        wrapper = zend_hash_str_find_ptr(wrappers, path, length);
        wrapper = wrapper ? wrapper : zend_hash_str_find_ptr_lc(wrappers, path, length);
    }
    return wrapper && wrapper->wops->label && strcmp(wrapper->wops->label, "user-space") == 0;
}

bool locator_is_our_url(const char *url)
{
    HashTable *wrappers = FG(stream_wrappers);
    const char *end = wrappers ? strstr(url, "://") : NULL;
    const php_stream_wrapper *exact = end ? zend_hash_str_find_ptr(wrappers, url, end - url) : NULL;
    const php_stream_wrapper *wrapper = exact || !end ? exact : zend_hash_str_find_ptr_lc(wrappers, url, end - url);
    return wrapper && wrapper->wops->label == locator_wrapper_label;
}
