/* The names and behaviour that differ between the versions of PHP, as far as a macro can hide that. */

#pragma once
#include "php.h"
#include "zend_observer.h"

/* Since 8.2 an extension can observe the linking of a class, and the declaration of a function. */
#if PHP_VERSION_ID >= 80200
#define LOCATOR_IS_OBSERVED (ZEND_OBSERVER_ENABLED || zend_observer_class_linked_observed || zend_observer_function_declared_observed)
#else
#define LOCATOR_IS_OBSERVED ZEND_OBSERVER_ENABLED
#define zend_observer_class_linked_notify(class, key) ((void) (class), (void) (key))
#define zend_observer_function_declared_notify(function, key) ((void) (function), (void) (key))
#endif

/* Since 8.2 included code gives the variables back only to a frame that has some, and flags one that has none. */
#if PHP_VERSION_ID >= 80200
#define LOCATOR_NEEDS_REATTACHING ZEND_CALL_NEEDS_REATTACH
#else
#define LOCATOR_NEEDS_REATTACHING 0
#endif

/* Since 8.5 the linker reports each use of a trait with #[\Deprecated]. Before that the flag means something else. */
#define LOCATOR_IS_DEPRECATED_TRAIT(trait) (PHP_VERSION_ID >= 80500 && ((trait)->ce_flags & ZEND_ACC_DEPRECATED))

/* Since 8.6 the stack of autoloaders is the engine's, which exports the function that walks it. Before that it is SPL's. */
#if PHP_VERSION_ID >= 80600
#include "zend_autoload.h"
#define LOCATOR_ENGINES_AUTOLOAD ((const void *) zend_perform_class_autoload)
#else
#define LOCATOR_ENGINES_AUTOLOAD NULL
#endif

/* Before 8.2 this function does not promise to leave its arguments as they are, but it does so. */
#if PHP_VERSION_ID < 80200
#define zend_string_equals(one, other) zend_string_equals((zend_string *) (one), (zend_string *) (other))
#endif

/* Since 8.2 a list holds bare values, and before that buckets. */
enum { LOCATOR_LISTS_HAVE_BUCKETS = PHP_VERSION_ID < 80200 };

/* PHP 8.2 put this field into a union, which ext-php-rs names differently. */
enum { LOCATOR_BUCKETS_OFFSET = offsetof(HashTable, arData) };

/* A macro before 8.6, and a case of an enum since. */
enum { LOCATOR_USER_CLASS = ZEND_USER_CLASS };

/* Since 8.5 OPcache is part of PHP itself, so its functions cannot be told from the engine's by their library. */
#define LOCATOR_IS_OPCACHE_BUILT_IN (PHP_VERSION_ID >= 80500)

/* Why a stream cannot be opened, which PHP puts into its own warning; and a warning about a URL. */
#if PHP_VERSION_ID >= 80600
#define LOCATOR_CANNOT_OPEN(wrapper, context, options, cause) \
    php_stream_wrapper_log_warn(wrapper, context, (options) & ~REPORT_ERRORS, OpenFailed, "%s", cause)
#define LOCATOR_WARN_OF(url, format, ...) php_error_docref(NULL, E_WARNING, format, __VA_ARGS__)
#else
#define LOCATOR_CANNOT_OPEN(wrapper, context, options, cause) \
    php_stream_wrapper_log_error(wrapper, (options) & ~REPORT_ERRORS, "%s", cause)
#define LOCATOR_WARN_OF(url, format, ...) php_error_docref1(NULL, url, E_WARNING, format, __VA_ARGS__)
#endif
