/* The read-only stream wrapper. One static wrapper serves every scheme, so registering allocates nothing lasting. */

#include "shim.h"

static locator_answer (*answer_of)(locator_question question, const char *url, zval *out);

void locator_streams_startup(locator_answer (*answer)(locator_question question, const char *url, zval *out))
{
    answer_of = answer;
}

static locator_answer ask(locator_question question, const char *url, zval *out)
{
    ZVAL_NULL(out);
    locator_answer answer = answer_of(question, url, out);
    locator_resume_bailout();
    return answer;
}

static void refuse(php_stream_wrapper *wrapper, int options, const char *cause)
{
    php_stream_wrapper_log_error(wrapper, options & ~REPORT_ERRORS, "%s", cause);
}

/* Hands out the stream of the real file, so that PHP seeks, stats and names it as it would that file. */
static php_stream *open_file(php_stream_wrapper *wrapper, const char *url, const char *mode, int options,
                             zend_string **opened_path, php_stream_context *context STREAMS_DC)
{
    if (mode[0] != 'r' || strchr(mode, '+')) {
        refuse(wrapper, options, "the stream wrapper is read-only");
        return NULL;
    }
    zval result;
    php_stream *stream = NULL;
    locator_answer answer = ask(LOCATOR_OPEN, url, &result);
    if (answer == LOCATOR_PATH) {
        int passed = options & (STREAM_OPEN_FOR_INCLUDE | STREAM_USE_BLOCKING_PIPE);
        errno = 0;
        stream = php_stream_open_wrapper_ex(Z_STRVAL(result), mode, passed, opened_path, context);
        if (!stream) {
            refuse(wrapper, options, errno ? strerror(errno) : "it is not a readable file");
        }
    } else {
        refuse(wrapper, options, Z_TYPE(result) == IS_STRING ? Z_STRVAL(result) : "it is a directory");
    }
    zval_ptr_dtor(&result);
    return stream;
}

static int stat_url(php_stream_wrapper *wrapper, const char *url, int flags, php_stream_statbuf *buffer,
                    php_stream_context *context)
{
    zval result;
    int status = -1;
    locator_answer answer = ask(LOCATOR_STAT, url, &result);
    if (answer == LOCATOR_VIRTUAL_DIRECTORY) {
        *buffer = (php_stream_statbuf) {.sb = {.st_mode = S_IFDIR | 0555, .st_nlink = 1}};
        status = 0;
    } else if (answer != LOCATOR_FAILED) {
        int passed = PHP_STREAM_URL_STAT_QUIET | (answer == LOCATOR_LINK ? flags & PHP_STREAM_URL_STAT_LINK : 0);
        status = php_stream_stat_path_ex(Z_STRVAL(result), passed, buffer, context);
        buffer->sb.st_mode &= ~0222;
    }
    zval_ptr_dtor(&result);
    return status;
}

/* A directory stream is an array of names, and that array's own pointer. */
static ssize_t read_name(php_stream *stream, char *buffer, size_t size)
{
    zval *name = zend_hash_get_current_data((zend_array *) stream->abstract);
    if (size != sizeof(php_stream_dirent) || !name) {
        stream->eof = 1;
        return 0;
    }
    php_stream_dirent *entry = memset(buffer, 0, size);
    strlcpy(entry->d_name, Z_STRVAL_P(name), sizeof entry->d_name);
    zend_hash_move_forward((zend_array *) stream->abstract);
    return size;
}

static int rewind_names(php_stream *stream, zend_off_t offset, int whence, zend_off_t *position)
{
    zend_hash_internal_pointer_reset((zend_array *) stream->abstract);
    *position = 0;
    return 0;
}

static int close_names(php_stream *stream, int close_handle)
{
    zend_array_release(stream->abstract);
    return 0;
}

static const php_stream_ops directory_operations = {
    .read = read_name, .close = close_names, .seek = rewind_names, .label = "locator directory",
};

static php_stream *open_directory(php_stream_wrapper *wrapper, const char *url, const char *mode, int options,
                                  zend_string **opened_path, php_stream_context *context STREAMS_DC)
{
    zval result;
    if (ask(LOCATOR_LIST, url, &result) == LOCATOR_NAMES) {
        return php_stream_alloc(&directory_operations, Z_ARR(result), NULL, mode);
    }
    refuse(wrapper, options, Z_TYPE(result) == IS_STRING ? Z_STRVAL(result) : "it cannot be listed");
    zval_ptr_dtor(&result);
    errno = ENOENT;
    return NULL;
}

static int refuse_change(const char *url)
{
    php_error_docref1(NULL, url, E_WARNING, "The stream wrapper is read-only");
    return 0;
}

static int refuse_removal(php_stream_wrapper *wrapper, const char *url, int options, php_stream_context *context)
{
    return refuse_change(url);
}

static int refuse_rename(php_stream_wrapper *wrapper, const char *url, const char *to, int options, php_stream_context *context)
{
    return refuse_change(url);
}

static int refuse_mkdir(php_stream_wrapper *wrapper, const char *url, int mode, int options, php_stream_context *context)
{
    return refuse_change(url);
}

static int refuse_metadata(php_stream_wrapper *wrapper, const char *url, int option, void *value, php_stream_context *context)
{
    return refuse_change(url);
}

static const php_stream_wrapper_ops wrapper_operations = {
    .stream_opener = open_file,
    .url_stat = stat_url,
    .dir_opener = open_directory,
    .label = "locator",
    .unlink = refuse_removal,
    .rename = refuse_rename,
    .stream_mkdir = refuse_mkdir,
    .stream_rmdir = refuse_removal,
    .stream_metadata = refuse_metadata,
};

static php_stream_wrapper wrapper = {.wops = &wrapper_operations};

/* PHP prefers a wrapper of the exact spelling, and falls back on the lower-case one. */
bool locator_scheme_is_taken(const char *scheme, size_t length)
{
    zend_string *name;
    ZEND_HASH_FOREACH_STR_KEY(php_stream_get_url_stream_wrappers_hash(), name) {
        if (name && zend_binary_strcasecmp(ZSTR_VAL(name), ZSTR_LEN(name), scheme, length) == 0) {
            return true;
        }
    } ZEND_HASH_FOREACH_END();
    return false;
}

void locator_register_scheme(const char *scheme, size_t length)
{
    GUARDED(
        zend_string *name = zend_string_init(scheme, length, false);
        php_register_url_stream_wrapper_volatile(name, &wrapper);
        zend_string_release(name)
    );
}
