/*
 * The stream wrapper. The core names a real path, and PHP's own wrapper for plain files does the work there.
 * One static wrapper serves every scheme, so registering allocates nothing lasting.
 */

#include "streams/wrapper.h"
#include "loading/opcache.h"
#include "loading/preloading.h"
#include "neighbours.h"
#include "ext/standard/php_filestat.h"

/* Of file_put_contents(), whose source does not share them. */
enum { PUT_APPEND = 8, PUT_LOCK = 2 };

static locator_reply (*answer_of)(locator_question question, const char *url, zval *out);
static php_stream_wrapper *const plain = &php_plain_files_wrapper;

void locator_streams_startup(locator_reply (*answer)(locator_question question, const char *url, zval *out))
{
    answer_of = answer;
}

/* Sets `out`, which the caller then frees. May bail out. */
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

/* The name under which OPcache would have a file, or what is below a directory. It need not exist. */
static zend_string *real_name(const zval *path)
{
    char real[MAXPATHLEN];
    return expand_filepath(Z_STRVAL_P(path), real) ? zend_string_init(real, strlen(real), false) : zend_string_copy(Z_STR_P(path));
}

/*
 * opcache_invalidate() does not take our URLs, so a program that writes a script by one could not call it. OPcache is
 * told after the change: told before, it could compile the old text again in between.
 */
static void after_change(zend_string *real)
{
    int cause = errno;
    php_clear_stat_cache(false, NULL, 0);
    locator_invalidate(real);
    locator_resume_bailout();
    errno = cause;
}

/* PHP goes by the mode's first letter, and by a plus sign anywhere. See php_stream_parse_fopen_modes(). */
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
        zend_string *written = question == LOCATOR_OPEN ? NULL : real_name(&result);
        errno = 0;
        stream = php_stream_open_wrapper_ex(Z_STRVAL(result), mode, passed, opened_path, context);
        if (!stream) {
            LOCATOR_CANNOT_OPEN(wrapper, context, options, errno ? strerror(errno) : "it is not a readable file");
        } else if (!(options & STREAM_OPEN_FOR_INCLUDE)) {
            locator_watch_stream(stream, written);
        }
        if (written) {
            after_change(written);
            zend_string_release(written);
        }
    } else {
        LOCATOR_CANNOT_OPEN(wrapper, context, options, cause_in(&result, "it is a directory"));
    }
    zval_ptr_dtor(&result);
    return stream;
}

/* The frame of the built-in function with this name, if that is what is running. */
static zend_execute_data *running(const char *name)
{
    zend_execute_data *call = EG(current_execute_data);
    const zend_function *function = call ? call->func : NULL;
    return function && function->type == ZEND_INTERNAL_FUNCTION && !function->common.scope && function->common.function_name
        && strcmp(ZSTR_VAL(function->common.function_name), name) == 0 ? call : NULL;
}

/* The source of the running copy(), if that is asking about its destination. See php_copy_file_ctx(). */
static const char *source_of_copy(int flags)
{
    const zend_execute_data *call = flags == PHP_STREAM_URL_STAT_QUIET ? running("copy") : NULL;
    return call && Z_TYPE_P(ZEND_CALL_ARG(call, 1)) == IS_STRING ? Z_STRVAL_P(ZEND_CALL_ARG(call, 1)) : NULL;
}

/* Whether writes to both URLs go to one file. */
static bool have_one_target(const char *url, const char *other)
{
    zval paths[2];
    if (!locator_is_our_url(other)) {
        return false;
    }
    bool has_target = ask(LOCATOR_TARGET, url, &paths[0]).answer == LOCATOR_PATH;
    has_target &= ask(LOCATOR_TARGET, other, &paths[1]).answer == LOCATOR_PATH;
    bool is_same = has_target && zend_string_equals(Z_STR(paths[0]), Z_STR(paths[1]));
    zval_ptr_dtor(&paths[0]);
    zval_ptr_dtor(&paths[1]);
    return is_same;
}

/* Answers a stat() that is_readable(), is_writable() or is_executable() makes. False leaves it to the caller. */
static bool answer_access(const char *url, php_stream_statbuf *buffer)
{
    zval path;
    int wanted = locator_wanted_access();
    if (!wanted) {
        return false;
    }
    locator_answer answer = ask(wanted == W_OK ? LOCATOR_WRITABLE : LOCATOR_STAT, url, &path).answer;
    bool is_native = answer == LOCATOR_PATH && Z_STRVAL(path)[0] == '/';
    bool is_allowed = is_native ? VCWD_ACCESS(Z_STRVAL(path), wanted) == 0 : answer == LOCATOR_YES;
    zval_ptr_dtor(&path);
    /* What is in a phar, or is on the way to a longer prefix, has only its mode to go by. */
    if (!is_native && (answer == LOCATOR_PATH || answer == LOCATOR_VIRTUAL_DIRECTORY)) {
        return false;
    }
    *buffer = (php_stream_statbuf) {.sb = {.st_mode = S_IFREG | (is_allowed ? 0777 : 0)}};
    return true;
}

static int stat_url(php_stream_wrapper *wrapper, const char *url, int flags, php_stream_statbuf *buffer,
                    php_stream_context *context)
{
    if (answer_access(url, buffer)) {
        return 0;
    }
    /* copy() does nothing if its two files are one. So it must see the file that it would write, not a lower one. */
    const char *source = source_of_copy(flags);
    locator_question question = source && !have_one_target(url, source) ? LOCATOR_TARGET
        : flags & PHP_STREAM_URL_STAT_LINK ? LOCATOR_LINK : LOCATOR_STAT;
    zval result;
    locator_reply reply = ask(question, url, &result);
    if (reply.answer == LOCATOR_NO) {
        reply = ask(question = LOCATOR_STAT, url, &result);
    }
    int status = -1;
    if (reply.answer == LOCATOR_VIRTUAL_DIRECTORY) {
        *buffer = (php_stream_statbuf) {.sb = {.st_mode = S_IFDIR | 0755, .st_nlink = 1}};
        status = 0;
    } else if (reply.answer == LOCATOR_PATH) {
        /* The core has held the link's directory against open_basedir. PHP would check where the link leads. */
        status = question == LOCATOR_LINK ? VCWD_LSTAT(Z_STRVAL(result), &buffer->sb)
            : php_stream_stat_path_ex(Z_STRVAL(result), PHP_STREAM_URL_STAT_QUIET, buffer, context);
    }
    if (status == 0 && question == LOCATOR_STAT && !reply.takes_writes) {
        buffer->sb.st_mode &= ~0222;
    }
    zval_ptr_dtor(&result);
    return status;
}

typedef struct {
    /* Its own pointer is the position. */
    zend_array *names;
    zend_string *url;
} open_names;

static ssize_t read_name(php_stream *stream, char *buffer, size_t size)
{
    zend_array *names = ((open_names *) stream->abstract)->names;
    zval *name = zend_hash_get_current_data(names);
    if (size != sizeof(php_stream_dirent) || !name) {
        stream->eof = 1;
        return 0;
    }
    php_stream_dirent *entry = memset(buffer, 0, size);
    strlcpy(entry->d_name, Z_STRVAL_P(name), sizeof entry->d_name);
    zend_hash_move_forward(names);
    return size;
}

/* As in a plain directory, a rewind shows what is there now, unless listing would run PHP code that may close the stream. */
static int rewind_names(php_stream *stream, zend_off_t offset, int whence, zend_off_t *position)
{
    open_names *open = stream->abstract;
    if (locator_has_plain_files() && !locator_is_user_wrapped("phar://")) {
        zval result;
        if (ask(LOCATOR_LIST, ZSTR_VAL(open->url), &result).answer != LOCATOR_NAMES) {
            zval_ptr_dtor(&result);
            array_init(&result);
        }
        zend_array_release(open->names);
        open->names = Z_ARR(result);
    }
    zend_hash_internal_pointer_reset(open->names);
    *position = 0;
    return 0;
}

static int close_names(php_stream *stream, int close_handle)
{
    open_names *open = stream->abstract;
    zend_array_release(open->names);
    zend_string_release(open->url);
    efree(open);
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
        open_names *open = emalloc(sizeof *open);
        *open = (open_names) {Z_ARR(result), zend_string_init(url, strlen(url), false)};
        return php_stream_alloc(&directory_operations, open, NULL, mode);
    }
    LOCATOR_CANNOT_OPEN(wrapper, context, options, cause_in(&result, "it cannot be listed"));
    zval_ptr_dtor(&result);
    errno = ENOENT;
    return NULL;
}

/* What one of PHP's functions for plain files is about to work on. */
typedef struct {
    zval path;
    zend_string *real;
} change;

/* Warns if the change is refused. Otherwise finish() must follow. */
static bool prepare(locator_question question, const char *url, change *out)
{
    if (ask(question, url, &out->path).answer == LOCATOR_PATH) {
        out->real = real_name(&out->path);
        return true;
    }
    const char *cause = cause_in(&out->path, "it cannot be changed");
    LOCATOR_WARN_OF(url, "%c%s", toupper((unsigned char) cause[0]), cause + 1);
    zval_ptr_dtor(&out->path);
    return false;
}

static int finish(change *made, int is_done)
{
    after_change(made->real);
    zend_string_release(made->real);
    zval_ptr_dtor(&made->path);
    return is_done;
}

static int remove_file(php_stream_wrapper *wrapper, const char *url, int options, php_stream_context *context)
{
    change file;
    return prepare(LOCATOR_REMOVE, url, &file) && finish(&file, plain->wops->unlink(plain, Z_STRVAL(file.path), options, context));
}

static int remove_directory(php_stream_wrapper *wrapper, const char *url, int options, php_stream_context *context)
{
    change directory;
    return prepare(LOCATOR_REMOVE_DIRECTORY, url, &directory)
        && finish(&directory, plain->wops->stream_rmdir(plain, Z_STRVAL(directory.path), options, context));
}

/* The two URLs may be of different schemes, and so of different locators. */
static int move(php_stream_wrapper *wrapper, const char *url, const char *new_url, int options, php_stream_context *context)
{
    change from, to;
    zend_stat_t status;
    if (!prepare(LOCATOR_MOVE_AWAY, url, &from)) {
        return false;
    }
    bool is_directory = VCWD_LSTAT(Z_STRVAL(from.path), &status) == 0 && S_ISDIR(status.st_mode);
    if (!prepare(is_directory ? LOCATOR_MOVE_DIRECTORY_HERE : LOCATOR_MOVE_FILE_HERE, new_url, &to)) {
        return finish(&from, false);
    }
    bool is_moved = plain->wops->rename(plain, Z_STRVAL(from.path), Z_STRVAL(to.path), options, context);
    if (is_moved && is_directory) {
        locator_opcache_forget_below(from.real);
        locator_opcache_forget_below(to.real);
    }
    return finish(&from, finish(&to, is_moved));
}

static int make_directory(php_stream_wrapper *wrapper, const char *url, int mode, int options, php_stream_context *context)
{
    change directory;
    return prepare(options & PHP_STREAM_MKDIR_RECURSIVE ? LOCATOR_MAKE_DIRECTORIES : LOCATOR_MAKE_DIRECTORY, url, &directory)
        && finish(&directory, plain->wops->stream_mkdir(plain, Z_STRVAL(directory.path), mode, options, context));
}

static bool is_link(const char *url)
{
    zval path;
    bool is_found = ask(LOCATOR_LINK, url, &path).answer == LOCATOR_PATH;
    zval_ptr_dtor(&path);
    return is_found;
}

/* lchown() needs the same permission as unlink(). PHP's own function does the work, in the same frame but with the real path. */
static int change_link(zend_execute_data *call, const char *url)
{
    change link;
    zval given = *ZEND_CALL_ARG(call, 1), result;
    if (!prepare(LOCATOR_REMOVE, url, &link)) {
        return false;
    }
    ZVAL_COPY(ZEND_CALL_ARG(call, 1), &link.path);
    ZVAL_FALSE(&result);
    locator_own_handler("standard", ZSTR_VAL(call->func->common.function_name))(call, &result);
    zval_ptr_dtor(ZEND_CALL_ARG(call, 1));
    *ZEND_CALL_ARG(call, 1) = given;
    return finish(&link, Z_TYPE(result) == IS_TRUE);
}

static int set_metadata(php_stream_wrapper *wrapper, const char *url, int option, void *value, php_stream_context *context)
{
    /* PHP asks a wrapper the same for these as for chown() and chgrp(), which follow a link. See php_do_chown(). */
    zend_execute_data *for_link = running("lchown") ? running("lchown") : running("lchgrp");
    if (for_link && is_link(url)) {
        return change_link(for_link, url);
    }
    change file;
    return prepare(option == PHP_STREAM_META_TOUCH ? LOCATOR_TOUCH : LOCATOR_CHANGE, url, &file)
        && finish(&file, plain->wops->stream_metadata(plain, Z_STRVAL(file.path), option, value, context));
}

static const php_stream_wrapper_ops wrapper_operations = {
    .stream_opener = open_file,
    .url_stat = stat_url,
    .dir_opener = open_directory,
    .label = locator_wrapper_label,
    .unlink = remove_file,
    .rename = move,
    .stream_mkdir = make_directory,
    .stream_rmdir = remove_directory,
    .stream_metadata = set_metadata,
};

static php_stream_wrapper wrapper = {.wops = &wrapper_operations};

/* PHP refuses LOCK_EX for any URL before it asks the wrapper, so it gets the real path instead. */
void locator_put_contents(zif_handler original, zend_execute_data *call, zval *result)
{
    zend_string *url = NULL;
    zend_long flags = 0;
    if (FG(stream_wrappers) && ZEND_CALL_NUM_ARGS(call) >= 3) {
        /* These are the function's own rules. They convert the name in place, and so does this with the flags. */
        zval *data, *context;
        if (zend_parse_parameters(ZEND_CALL_NUM_ARGS(call), "Pz|lr!", &url, &data, &flags, &context) == FAILURE) {
            return;
        }
        zval_ptr_dtor(ZEND_CALL_ARG(call, 3));
        ZVAL_LONG(ZEND_CALL_ARG(call, 3), flags);
    }
    change file;
    if ((flags & (PUT_APPEND | PUT_LOCK)) != PUT_LOCK || !locator_is_our_url(ZSTR_VAL(url))) {
        original(call, result);
    } else if (prepare(LOCATOR_UPDATE, ZSTR_VAL(url), &file)) {
        zval given = *ZEND_CALL_ARG(call, 1);
        ZVAL_COPY(ZEND_CALL_ARG(call, 1), &file.path);
        zval_ptr_dtor(&given);
        original(call, result);
        finish(&file, true);
    } else {
        ZVAL_FALSE(result);
    }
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
