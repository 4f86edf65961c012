/* What OPcache tells us (opcache.c), and the paths that it may point at another script (spellings.c). */

#pragma once
#include "state.h"
#include "loading/script.h"

typedef struct {
    const zend_ini_entry *enable, *validate_timestamps, *revalidate_freq, *revalidate_path;
    /* Where OPcache keeps two of those for this thread. Both are NULL unless it reads them in the usual way. */
    bool *checks_timestamps;
    zend_long *seconds_between_checks;
} locator_opcache_settings;

/* Set once locator_has_opcache() has said yes. */
extern PER_THREAD locator_opcache_settings locator_settings;

bool locator_has_opcache(void);
bool locator_is_opcaches(const void *function);
/* Makes OPcache forget a file. If it is gone, this must be the real name that it had. */
void locator_opcache_forget(zend_string *path);
/* The same for each file below the directory with this real name. */
void locator_opcache_forget_below(const zend_string *directory);
void locator_opcache_shutdown(void);
/* These two answer also where disable_functions or opcache.restrict_api keep the functions from scripts. */
void locator_opcache_status(zval *out);
bool locator_opcache_has_script(zend_string *path);

/* Whether OPcache holds a script under this name, which the disk is not asked about. Needs locator_may_pause_checks(). */
bool locator_opcache_lists(zend_string *path);
/* The same after a look at the file's timestamp, however recent the last one was. */
bool locator_opcache_checks_now(zend_string *path);

/* The handle for which it has been decided whether to pause the checks, until they are resumed. */
extern PER_THREAD const zend_file_handle *locator_judged_handle;
extern PER_THREAD bool locator_are_checks_paused;

/* With opcache.revalidate_path, OPcache opens each file anyway. */
static zend_always_inline bool locator_may_pause_checks(void)
{
    return locator_settings.checks_timestamps && *locator_settings.checks_timestamps && !locator_is_on(locator_settings.revalidate_path);
}

/*
 * A script that OPcache compiled meanwhile would get no timestamp, and never be checked again. So the checks are resumed
 * as soon as a file is opened, and also on any error, which may run PHP code or end the request.
 */
static zend_always_inline void locator_pause_checks(void)
{
    *locator_settings.checks_timestamps = false;
    locator_are_checks_paused = true;
}

static zend_always_inline void locator_resume_checks(void)
{
    locator_judged_handle = NULL;
    if (UNEXPECTED(locator_are_checks_paused)) {
        *locator_settings.checks_timestamps = locator_is_on(locator_settings.validate_timestamps);
        locator_are_checks_paused = false;
    }
}

/* Whether a string outlasts the request, as those in OPcache's memory do. */
static zend_always_inline bool locator_is_lasting(const zend_string *string)
{
    return ZSTR_IS_INTERNED(string) && (GC_FLAGS(string) & IS_STR_PERMANENT);
}

/* The bits in one page. */
#define LOCATOR_SPELLINGS 32768

/* In memory that all workers share. NULL if there is none. */
extern uint8_t *locator_linked_spellings;

uint16_t locator_spelling_of(zend_string *path);
/* Whether `real` is the absolute path `spelled` without its dot segments and doubled slashes. */
bool locator_is_link_free(const zend_string *spelled, const zend_string *real);
/* Marks an absolute path, if a link lies between it and the file that it has led to. */
void locator_watch_if_linked(zend_string *spelled, const zend_string *real);
/* Whether OPcache lists this spelling for the script's file. May bail out. */
bool locator_leads_to(zend_string *path, const locator_script *script);
void locator_spellings_startup(bool is_late);
void locator_spellings_shutdown(void);

static zend_always_inline bool locator_is_linked_spelling(uint16_t spelling)
{
    return __atomic_load_n(&locator_linked_spellings[spelling / 8], __ATOMIC_ACQUIRE) >> spelling % 8 & 1;
}
