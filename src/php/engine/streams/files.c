/* The file system as PHP's streams show it: wrappers, open_basedir, the include path and http. */

#include "streams/files.h"

#define QUIETLY(path, ...)                       \
    do {                                         \
        if (!locator_bailed && !EG(exception)) { \
            locator_muting muting;               \
            locator_mute(&muting, path);         \
            GUARDED(__VA_ARGS__);                \
            locator_unmute(&muting);             \
        }                                        \
    } while (0)

const char *locator_open_basedir(void)
{
    return PG(open_basedir) && *PG(open_basedir) ? PG(open_basedir) : NULL;
}

const char *locator_restriction(void)
{
    return UNEXPECTED(locator_bailed || EG(exception) || !locator_has_plain_files()) ? "" : locator_open_basedir();
}

bool locator_within_basedir(const char *path)
{
    volatile bool is_within = false;
    QUIETLY(NULL, is_within = php_check_open_basedir_ex(path, 0) == 0);
    return is_within;
}

/* A remote wrapper is asked only if PHP would include from it. */
bool locator_stream_stat(const char *path, uint32_t *mode, uint64_t *size)
{
    php_stream_statbuf buffer = {0};
    volatile bool exists = false;
    QUIETLY(
        path,
        const char *local;
        php_stream_wrapper *wrapper = php_stream_locate_url_wrapper(path, &local, STREAM_OPEN_FOR_INCLUDE);
        exists = wrapper && wrapper->wops->url_stat
            && wrapper->wops->url_stat(wrapper, local, PHP_STREAM_URL_STAT_QUIET, &buffer, NULL) == 0
    );
    *mode = buffer.sb.st_mode;
    *size = buffer.sb.st_size;
    return exists;
}

static bool list(const char *path, locator_sink sink, void *context)
{
    php_stream_dirent entry;
    php_stream *directory = php_stream_opendir(path, 0, NULL);
    if (!directory) {
        return false;
    }
    while (!EG(exception) && php_stream_readdir(directory, &entry)) {
        sink(context, entry.d_name, strlen(entry.d_name));
    }
    php_stream_closedir(directory);
    return true;
}

bool locator_stream_list(const char *path, locator_sink sink, void *context)
{
    volatile bool is_listed = false;
    QUIETLY(path, is_listed = list(path, sink, context));
    return is_listed;
}

/* The default context's options, such as timeouts and proxies, with error responses left for us to judge. */
static php_stream_context *reading_context(void)
{
    zval yes;
    php_stream_context *context = php_stream_context_alloc();
    if (FG(default_context)) {
        zval_ptr_dtor(&context->options);
        ZVAL_ARR(&context->options, zend_array_dup(Z_ARR(FG(default_context)->options)));
    }
    ZVAL_TRUE(&yes);
    php_stream_context_set_option(context, "http", "ignore_errors", &yes);
    return context;
}

typedef struct {
    locator_sink sink;
    void *content, *headers, *failure;
} reading;

static void fail(const reading *into, const char *cause)
{
    into->sink(into->failure, cause, strlen(cause));
}

static void read_open_stream(php_stream *stream, size_t limit, const reading *into)
{
    char chunk[8192];
    zval *header, status;
    if (Z_TYPE(stream->wrapperdata) == IS_ARRAY) {
        ZEND_HASH_FOREACH_VAL(Z_ARR(stream->wrapperdata), header) {
            if (Z_TYPE_P(header) == IS_STRING) {
                into->sink(into->headers, Z_STRVAL_P(header), Z_STRLEN_P(header));
            }
        } ZEND_HASH_FOREACH_END();
    }
    ssize_t got = 0;
    while (limit > 0 && (got = php_stream_read(stream, chunk, MIN(limit, sizeof chunk))) > 0) {
        into->sink(into->content, chunk, got);
        limit -= got;
    }
    array_init(&status);
    php_stream_populate_meta_data(stream, &status);
    zval *timed_out = zend_hash_str_find(Z_ARR(status), ZEND_STRL("timed_out"));
    if (timed_out && Z_TYPE_P(timed_out) == IS_TRUE) {
        fail(into, "reading timed out");
    } else if (got < 0 && !php_stream_eof(stream)) {
        fail(into, "reading failed part-way");
    }
    zval_ptr_dtor(&status);
}

static void read_stream(const char *path, size_t limit, const reading *into)
{
    php_stream_context *context = reading_context();
    php_stream *stream = php_stream_open_wrapper_ex(path, "rb", REPORT_ERRORS, NULL, context);
    if (stream) {
        read_open_stream(stream, limit, into);
        php_stream_close(stream);
    } else if (!PG(allow_url_fopen) && strncmp(path, "http", 4) == 0) {
        fail(into, "allow_url_fopen is off");
    } else {
        fail(into, PG(last_error_message) ? ZSTR_VAL(PG(last_error_message)) : "it cannot be opened");
    }
    zend_list_delete(context->res);
}

void locator_stream_read(const char *path, size_t limit, locator_sink sink, void *content, void *headers, void *failure)
{
    QUIETLY(path, read_stream(path, limit, &(reading) {sink, content, headers, failure}));
}

void locator_search_include_path(const char *relative, size_t length, zval *out)
{
    QUIETLY(
        PG(include_path),
        zend_string *found = php_resolve_path(relative, length, PG(include_path));
        if (found) {
            ZVAL_STR(out, found);
        }
    );
}

/* Under ZTS each thread has its own. */
bool locator_working_directory(char *buffer, size_t size)
{
    volatile bool is_known = false;
    GUARDED(is_known = VCWD_GETCWD(buffer, size) != NULL);
    return is_known;
}

bool locator_change_directory(const char *path)
{
    volatile bool is_changed = false;
    GUARDED(is_changed = VCWD_CHDIR(path) == 0);
    return is_changed;
}
