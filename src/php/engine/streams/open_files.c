/*
 * The streams that our wrapper hands out. Each is PHP's own stream of a real file, with two things added.
 *
 * PHP reads on until it has the whole length only if a stream's wrapper is the one for plain files, and otherwise stops
 * after 8 KiB. It sets the wrapper to ours after we have returned the stream, so the stream's first operation sets it
 * back. See _php_stream_read() and _php_stream_open_wrapper_ex().
 *
 * And OPcache hears of each write, since the file may be included at any moment while it is open.
 */

#include "streams/wrapper.h"
#include "loading/preloading.h"

typedef struct {
    /* First, so that a stream's pointer to these leads to the rest. */
    php_stream_ops operations;
    const php_stream_ops *original;
    php_stream_wrapper *wrapper;
    /* The file's real name, if it is open for writing. */
    zend_string *written;
} watcher;

/* The watcher lasts until the stream is closed. */
static watcher *enter(php_stream *stream)
{
    watcher *own = (watcher *) stream->ops;
    stream->wrapper = own->wrapper;
    return own;
}

/* Most files are no scripts, and asking OPcache whether it has one takes no system call. */
static void after_write(const watcher *own)
{
    if (own->written && locator_opcache_has_script(own->written)) {
        locator_invalidate(own->written);
    }
    locator_resume_bailout();
}

static ssize_t on_read(php_stream *stream, char *buffer, size_t size)
{
    return enter(stream)->original->read(stream, buffer, size);
}

static ssize_t on_write(php_stream *stream, const char *bytes, size_t size)
{
    const watcher *own = enter(stream);
    ssize_t count = own->original->write(stream, bytes, size);
    after_write(own);
    return count;
}

static int on_option(php_stream *stream, int option, int value, void *parameter)
{
    const watcher *own = enter(stream);
    int result = own->original->set_option ? own->original->set_option(stream, option, value, parameter) : PHP_STREAM_OPTION_RETURN_NOTIMPL;
    if (option == PHP_STREAM_OPTION_TRUNCATE_API && value == PHP_STREAM_TRUNCATE_SET_SIZE) {
        after_write(own);
    }
    return result;
}

/* Another process may have written through the descriptor, or have compiled the file during the last write. */
static int on_close(php_stream *stream, int closes_handle)
{
    watcher own = *enter(stream);
    efree((void *) stream->ops);
    stream->ops = own.original;
    int result = own.original->close(stream, closes_handle);
    if (own.written) {
        bool is_unwinding = locator_bailed;
        locator_invalidate(own.written);
        zend_string_release(own.written);
        if (!is_unwinding) {
            locator_resume_bailout();
        }
    }
    return result;
}

void locator_watch_stream(php_stream *stream, zend_string *written)
{
    watcher *own = emalloc(sizeof *own);
    /* A wrapper in PHP that has replaced file:// must close its own streams. A file in a phar is read as a plain one. */
    bool has_closer = stream->wrapper && stream->wrapper->wops->stream_closer;
    *own = (watcher) {
        .operations = *stream->ops,
        .original = stream->ops,
        .wrapper = has_closer ? stream->wrapper : &php_plain_files_wrapper,
        .written = written ? zend_string_copy(written) : NULL,
    };
    own->operations.read = on_read;
    own->operations.write = own->original->write ? on_write : NULL;
    own->operations.set_option = on_option;
    own->operations.close = on_close;
    stream->ops = &own->operations;
}
