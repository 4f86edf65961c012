/* The file system as PHP's streams show it: wrappers, open_basedir, the include path and http. */

#include "shim.h"
#include "SAPI.h"
#include "ext/standard/file.h"
#include "main/php_main.h"

void locator_mute(locator_muting *saved)
{
    *saved = (locator_muting) {
        .is_on = true,
        .reporting = EG(error_reporting),
        .handler_mask = EG(user_error_handler_error_reporting),
        .handling = EG(error_handling),
        .last_type = PG(last_error_type),
        .last_line = PG(last_error_lineno),
        .last_message = PG(last_error_message),
        .last_file = PG(last_error_file),
    };
    EG(error_reporting) &= E_FATAL_ERRORS;
    EG(user_error_handler_error_reporting) = 0;
    EG(error_handling) = EH_NORMAL;
    PG(last_error_message) = PG(last_error_file) = NULL;
}

static void swap(zend_string **slot, zend_string *kept)
{
    zend_string *dropped = kept;
    /* After a fatal error, that is the last error that shutdown functions must see. */
    if (!locator_bailed) {
        dropped = *slot;
        *slot = kept;
    }
    if (dropped) {
        zend_string_release(dropped);
    }
}

/* Settings that a stream wrapper has changed meanwhile stay as it left them. */
void locator_unmute(locator_muting *saved)
{
    if (!saved->is_on) {
        return;
    }
    saved->is_on = false;
    if (E_HAS_ONLY_FATAL_ERRORS(EG(error_reporting))) {
        EG(error_reporting) = saved->reporting;
    }
    if (EG(user_error_handler_error_reporting) == 0) {
        EG(user_error_handler_error_reporting) = saved->handler_mask;
    }
    EG(error_handling) = saved->handling;
    swap(&PG(last_error_message), saved->last_message);
    swap(&PG(last_error_file), saved->last_file);
    if (!locator_bailed) {
        PG(last_error_type) = saved->last_type;
        PG(last_error_lineno) = saved->last_line;
    }
}

#define QUIETLY(...)                               \
    do {                                           \
        if (!locator_bailed && !EG(exception)) {   \
            locator_muting muting;                 \
            locator_mute(&muting);                 \
            GUARDED(__VA_ARGS__);                  \
            locator_unmute(&muting);               \
        }                                          \
    } while (0)

/* False while PHP code has replaced or removed file://. */
bool locator_has_plain_files(void)
{
    return EXPECTED(!FG(stream_wrappers))
        || zend_hash_find_ptr(FG(stream_wrappers), ZSTR_KNOWN(ZEND_STR_FILE)) == &php_plain_files_wrapper;
}

/* NULL: nothing is restricted. "": what is seen now is not the plain disk. Else open_basedir. */
const char *locator_restriction(void)
{
    if (UNEXPECTED(locator_bailed || EG(exception) || !locator_has_plain_files())) {
        return "";
    }
    return PG(open_basedir) && *PG(open_basedir) ? PG(open_basedir) : NULL;
}

bool locator_within_basedir(const char *path)
{
    volatile bool is_within = false;
    QUIETLY(is_within = php_check_open_basedir_ex(path, 0) == 0);
    return is_within;
}

/* A remote wrapper is asked only if PHP would include from it. */
bool locator_stream_stat(const char *path, uint32_t *mode, uint64_t *size)
{
    php_stream_statbuf buffer = {0};
    volatile bool exists = false;
    QUIETLY(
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
    QUIETLY(is_listed = list(path, sink, context));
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
    QUIETLY(read_stream(path, limit, &(reading) {sink, content, headers, failure}));
}

void locator_search_include_path(const char *relative, size_t length, zval *out)
{
    QUIETLY(zend_string *found = php_resolve_path(relative, length, PG(include_path)); if (found) { ZVAL_STR(out, found); });
}

/* Under ZTS each thread has its own. */
bool locator_working_directory(char *buffer, size_t size)
{
    volatile bool is_known = false;
    GUARDED(is_known = VCWD_GETCWD(buffer, size) != NULL);
    return is_known;
}

const char *locator_entry_script(void)
{
    return SG(request_info).path_translated;
}

const char *locator_sapi_name(void)
{
    return sapi_module.name;
}

/* OPcache runs the preload script as a request of its own, while PHP is still starting. */
bool locator_is_preloading(void)
{
    return php_during_module_startup();
}

const char *locator_ini(const char *name)
{
    zend_ini_entry *entry = zend_hash_str_find_ptr(EG(ini_directives), name, strlen(name));
    return entry && entry->value ? ZSTR_VAL(entry->value) : NULL;
}
