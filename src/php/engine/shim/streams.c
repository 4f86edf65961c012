/*
 * The stream wrapper. The core names a real path, and PHP's own wrapper for plain files does the work there.
 * One static wrapper serves every scheme, so registering allocates nothing lasting.
 */

#include "private.h"
#include "ext/standard/php_filestat.h"

/* Of file_put_contents(), whose source does not share them. */
enum { PUT_APPEND = 8, PUT_LOCK = 2 };

static locator_reply (*answer_of)(locator_question question, const char *url, zval *out);
static php_stream_wrapper *const plain = &php_plain_files_wrapper;

void locator_streams_startup(locator_reply (*answer)(locator_question question, const char *url, zval *out))
{
    answer_of = answer;
}

static locator_reply ask(locator_question question, const char *url, zval *out)
{
    ZVAL_NULL(out);
    locator_reply reply = answer_of(question, url, out);
    locator_resume_bailout();
    return reply;
}

static const char *cause_in(const zval *result, const char *otherwise)
{
    return Z_TYPE_P(result) == IS_STRING ? Z_STRVAL_P(result) : otherwise;
}

/* opcache_invalidate() does not take our URLs, so a program that writes a script by one could not call it. */
static void before_change(const zval *path)
{
    php_clear_stat_cache(false, NULL, 0);
    locator_opcache_forget(Z_STR_P(path));
    locator_resume_bailout();
}

/* As php_stream_parse_fopen_modes(). */
static locator_question question_of(const char *mode)
{
    switch (mode[0]) {
        case 'w': return LOCATOR_REPLACE;
        case 'a': case 'c': return LOCATOR_UPDATE;
        case 'x': return LOCATOR_CREATE;
        case 'r': return strchr(mode, '+') ? LOCATOR_UPDATE_EXISTING : LOCATOR_OPEN;
        default: return LOCATOR_OPEN;
    }
}

/* Hands out the stream of the real file, so that PHP seeks, locks, stats and names it as it would that file. */
static php_stream *open_file(php_stream_wrapper *wrapper, const char *url, const char *mode, int options,
                             zend_string **opened_path, php_stream_context *context STREAMS_DC)
{
    zval result;
    php_stream *stream = NULL;
    locator_question question = question_of(mode);
    if (question == LOCATOR_OPEN && mode[0] != 'r') {
        LOCATOR_CANNOT_OPEN(wrapper, context, options, "the mode is not one of fopen()'s");
        return NULL;
    } else if (ask(question, url, &result).answer == LOCATOR_PATH) {
        int passed = options & (STREAM_OPEN_FOR_INCLUDE | STREAM_USE_BLOCKING_PIPE);
        if (question != LOCATOR_OPEN) {
            before_change(&result);
        }
        errno = 0;
        stream = php_stream_open_wrapper_ex(Z_STRVAL(result), mode, passed, opened_path, context);
        if (!stream) {
            LOCATOR_CANNOT_OPEN(wrapper, context, options, errno ? strerror(errno) : "it is not a readable file");
        }
    } else {
        LOCATOR_CANNOT_OPEN(wrapper, context, options, cause_in(&result, "it is a directory"));
    }
    zval_ptr_dtor(&result);
    return stream;
}

static int stat_url(php_stream_wrapper *wrapper, const char *url, int flags, php_stream_statbuf *buffer,
                    php_stream_context *context)
{
    zval result;
    int status = -1;
    locator_reply reply = ask(LOCATOR_STAT, url, &result);
    if (reply.answer == LOCATOR_VIRTUAL_DIRECTORY) {
        *buffer = (php_stream_statbuf) {.sb = {.st_mode = S_IFDIR | 0555, .st_nlink = 1}};
        status = 0;
    } else if (reply.answer == LOCATOR_PATH) {
        int passed = PHP_STREAM_URL_STAT_QUIET | (reply.is_link ? flags & PHP_STREAM_URL_STAT_LINK : 0);
        status = php_stream_stat_path_ex(Z_STRVAL(result), passed, buffer, context);
    }
    /* is_writable() goes by these. A lower file is shown as its copy would be. */
    if (status == 0 && !reply.is_writable) {
        buffer->sb.st_mode &= ~0222;
    } else if (status == 0 && !reply.is_own) {
        buffer->sb.st_mode |= 0200;
        buffer->sb.st_uid = getuid();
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
    if (ask(LOCATOR_LIST, url, &result).answer == LOCATOR_NAMES) {
        return php_stream_alloc(&directory_operations, Z_ARR(result), NULL, mode);
    }
    LOCATOR_CANNOT_OPEN(wrapper, context, options, cause_in(&result, "it cannot be listed"));
    zval_ptr_dtor(&result);
    errno = ENOENT;
    return NULL;
}

/* Sets `path`, which the caller then frees; or warns. */
static bool prepare(locator_question question, const char *url, zval *path)
{
    if (ask(question, url, path).answer == LOCATOR_PATH) {
        before_change(path);
        return true;
    }
    const char *cause = cause_in(path, "it cannot be changed");
    LOCATOR_WARN_OF(url, "%c%s", toupper((unsigned char) cause[0]), cause + 1);
    zval_ptr_dtor(path);
    return false;
}

static int done(int is_done, zval *path)
{
    zval_ptr_dtor(path);
    return is_done;
}

static int remove_file(php_stream_wrapper *wrapper, const char *url, int options, php_stream_context *context)
{
    zval path;
    return prepare(LOCATOR_REMOVE, url, &path) && done(plain->wops->unlink(plain, Z_STRVAL(path), options, context), &path);
}

static int remove_directory(php_stream_wrapper *wrapper, const char *url, int options, php_stream_context *context)
{
    zval path;
    return prepare(LOCATOR_REMOVE_DIRECTORY, url, &path)
        && done(plain->wops->stream_rmdir(plain, Z_STRVAL(path), options, context), &path);
}

/* The two URLs may be of different schemes, and so of different locators. */
static int move(php_stream_wrapper *wrapper, const char *url, const char *new_url, int options, php_stream_context *context)
{
    zval from, to;
    zend_stat_t status;
    if (!prepare(LOCATOR_MOVE_AWAY, url, &from)) {
        return false;
    }
    bool is_directory = VCWD_LSTAT(Z_STRVAL(from), &status) == 0 && S_ISDIR(status.st_mode);
    bool is_moved = prepare(is_directory ? LOCATOR_MOVE_DIRECTORY_HERE : LOCATOR_MOVE_FILE_HERE, new_url, &to)
        && done(plain->wops->rename(plain, Z_STRVAL(from), Z_STRVAL(to), options, context), &to);
    return done(is_moved, &from);
}

static int make_directory(php_stream_wrapper *wrapper, const char *url, int mode, int options, php_stream_context *context)
{
    zval path;
    return prepare(options & PHP_STREAM_MKDIR_RECURSIVE ? LOCATOR_MAKE_DIRECTORIES : LOCATOR_MAKE_DIRECTORY, url, &path)
        && done(plain->wops->stream_mkdir(plain, Z_STRVAL(path), mode, options, context), &path);
}

static int change(php_stream_wrapper *wrapper, const char *url, int option, void *value, php_stream_context *context)
{
    zval path;
    return prepare(option == PHP_STREAM_META_TOUCH ? LOCATOR_TOUCH : LOCATOR_CHANGE, url, &path)
        && done(plain->wops->stream_metadata(plain, Z_STRVAL(path), option, value, context), &path);
}

static const php_stream_wrapper_ops wrapper_operations = {
    .stream_opener = open_file,
    .url_stat = stat_url,
    .dir_opener = open_directory,
    .label = "locator",
    .unlink = remove_file,
    .rename = move,
    .stream_mkdir = make_directory,
    .stream_rmdir = remove_directory,
    .stream_metadata = change,
};

static php_stream_wrapper wrapper = {.wops = &wrapper_operations};

bool locator_is_our_url(const char *url)
{
    const char *end = FG(stream_wrappers) ? strstr(url, "://") : NULL;
    return end && zend_hash_str_find_ptr(FG(stream_wrappers), url, end - url) == &wrapper;
}

/* PHP refuses LOCK_EX for any URL before it asks the wrapper, so it gets the real path instead. */
bool locator_redirect_locked_write(zend_execute_data *call, zval *result)
{
    zval path, *url = ZEND_CALL_ARG(call, 1), *flags = ZEND_CALL_ARG(call, 3);
    if (ZEND_CALL_NUM_ARGS(call) < 3 || Z_TYPE_P(flags) != IS_LONG || (Z_LVAL_P(flags) & (PUT_APPEND | PUT_LOCK)) != PUT_LOCK
        || Z_TYPE_P(url) != IS_STRING || strlen(Z_STRVAL_P(url)) != Z_STRLEN_P(url) || !locator_is_our_url(Z_STRVAL_P(url))) {
        return true;
    } else if (!prepare(LOCATOR_REPLACE, Z_STRVAL_P(url), &path)) {
        ZVAL_FALSE(result);
        return false;
    }
    zval_ptr_dtor(url);
    ZVAL_COPY_VALUE(url, &path);
    return true;
}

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
