/* Standing between OPcache and PHP's compiler, where each file passes that is really compiled. */

#include "compiling/compile.h"
#include "loading/front.h"
#include "loading/opcache.h"
#include "streams/files.h"

#define STATIC_FILE "/autoload_static.php"

static zend_op_array *(*php_compile)(zend_file_handle *handle, int type);
static locator_map_reader read_map;

static bool is_static_file(const zend_string *path)
{
    size_t length = sizeof STATIC_FILE - 1;
    return ZSTR_LEN(path) > length && memcmp(ZSTR_VAL(path) + ZSTR_LEN(path) - length, STATIC_FILE, length) == 0;
}

/* Takes the entries out of the source, and leaves their lines. */
static void blank(zend_file_handle *handle, const locator_class_map *map)
{
    char *rest = (char *) memset(handle->buf + map->start, '\n', map->lines) + map->lines;
    /* The scanner relies on the zeros that zend_stream_fixup() has put after the text. */
    memmove(rest, handle->buf + map->end, handle->len - map->end + ZEND_MMAP_AHEAD);
    handle->len -= map->end - map->start - map->lines;
}

/* The reader has made sure that the class is the first thing in the file, so it is the first that was added. */
static void fill(uint32_t position, zval *entries)
{
    zend_class_entry *class = position < CG(class_table)->nNumUsed ? Z_PTR(CG(class_table)->arData[position].val) : NULL;
    zend_property_info *info = class ? zend_hash_str_find_ptr(&class->properties_info, ZEND_STRL("classMap")) : NULL;
    if (info) {
        zval *value = &class->default_static_members_table[info->offset];
        zval_ptr_dtor(value);
        ZVAL_COPY(value, entries);
    }
}

/* Reports a file that cannot be opened, as PHP does. See compile_file(). */
static zend_op_array *fail_to_open(zend_file_handle *handle, int type)
{
    if (!EG(exception)) {
        zend_message_dispatcher(type == ZEND_REQUIRE ? ZMSG_FAILED_REQUIRE_FOPEN : ZMSG_FAILED_INCLUDE_FOPEN, ZSTR_VAL(handle->filename));
    }
    return NULL;
}

/* PHP's compiler takes some 6,600 instructions for each entry of an optimised class map. */
static zend_op_array *compile_static_file(zend_file_handle *handle, int type)
{
    char *source;
    size_t length;
    if (zend_stream_fixup(handle, &source, &length) == FAILURE) {
        return fail_to_open(handle, type);
    }
    locator_class_map map;
    ZVAL_NULL(&map.entries);
    bool is_read = read_map(handle->opened_path ? handle->opened_path : handle->filename, source, length, &map);
    locator_resume_bailout();
    if (!is_read) {
        return php_compile(handle, type);
    }
    blank(handle, &map);
    /* Without holes, adding to the table moves nothing. */
    zend_hash_rehash(CG(class_table));
    uint32_t position = CG(class_table)->nNumUsed;
    zend_op_array *script = php_compile(handle, type);
    if (script) {
        fill(position, &map.entries);
    }
    zval_ptr_dtor(&map.entries);
    return script;
}

/*
 * OPcache has passed one of our URLs on. Once that is open, it is the handle that include_once would bring for the real
 * file, so OPcache gets it again under that name. No URL becomes a key, so the winner is looked up for each include.
 */
static zend_op_array *compile_resource(zend_file_handle *handle, int type)
{
    if (handle->type == ZEND_HANDLE_FILENAME && zend_stream_open(handle) == FAILURE) {
        return fail_to_open(handle, type);
    } else if (!handle->opened_path || handle->in_list || locator_is_uncached_url(ZSTR_VAL(handle->opened_path))) {
        return php_compile(handle, type);
    }
    zend_string_release(handle->filename);
    handle->filename = zend_string_copy(handle->opened_path);
    return zend_compile_file(handle, type);
}

/* Another extension that hooks the compiler must see the source as it is. */
static bool is_unwatched(void)
{
    bool is_watched = locator_watches_compiling((const void *) php_compile) || locator_watches_compiling((const void *) zend_compile_file);
    locator_resume_bailout();
    return !is_watched;
}

static zend_op_array *on_compile(zend_file_handle *handle, int type)
{
    if (handle->filename && locator_is_our_url(ZSTR_VAL(handle->filename)) && locator_is_opcache_in_front()) {
        return compile_resource(handle, type);
    }
    if (handle->filename && (CG(compiler_options) & ZEND_COMPILE_DELAYED_BINDING)) {
        locator_watch_if_linked(handle->filename, handle->opened_path ? handle->opened_path : handle->filename);
    }
    /* What OPcache is going to keep is compiled only once anyway. */
    bool is_for_us = handle->filename && is_static_file(handle->filename)
        && !(CG(compiler_options) & (ZEND_COMPILE_DELAYED_BINDING | ZEND_COMPILE_PRELOAD)) && !CG(multibyte)
        && read_map(handle->filename, NULL, 0, NULL) && is_unwatched();
    return is_for_us ? compile_static_file(handle, type) : php_compile(handle, type);
}

void locator_compile_startup(locator_map_reader reader)
{
    read_map = reader;
    php_compile = zend_compile_file;
    zend_compile_file = on_compile;
}

void locator_compile_shutdown(void)
{
    if (zend_compile_file == on_compile) {
        zend_compile_file = php_compile;
    }
}
