/* Keeping PHP's warnings about our own looks at the disk from the program. */

#include "streams/files.h"
#include "zend_fibers.h"

/* One for each fiber that is muted, whether it runs or not. Each lies on its fiber's stack. */
static PER_THREAD locator_muting *mutings;
static bool hears_of_fibers;

static void silence(locator_muting *muting)
{
    muting->handler_mask = EG(user_error_handler_error_reporting);
    muting->handling = EG(error_handling);
    muting->last_type = PG(last_error_type);
    muting->last_line = PG(last_error_lineno);
    muting->last_message = PG(last_error_message);
    muting->last_file = PG(last_error_file);
    EG(user_error_handler_error_reporting) = 0;
    EG(error_handling) = EH_NORMAL;
    PG(last_error_message) = PG(last_error_file) = NULL;
}

static void put_back(zend_string **slot, zend_string *kept, bool is_fatal)
{
    zend_string *dropped = is_fatal ? kept : *slot;
    *slot = is_fatal ? *slot : kept;
    if (dropped) {
        zend_string_release(dropped);
    }
}

/* An error handler that a stream wrapper has set meanwhile stays, and so does a fatal error, for shutdown functions. */
static void restore(const locator_muting *muting)
{
    bool is_fatal = PG(last_error_message) && (PG(last_error_type) & E_FATAL_ERRORS);
    if (EG(user_error_handler_error_reporting) == 0) {
        EG(user_error_handler_error_reporting) = muting->handler_mask;
    }
    EG(error_handling) = muting->handling;
    put_back(&PG(last_error_message), muting->last_message, is_fatal);
    put_back(&PG(last_error_file), muting->last_file, is_fatal);
    if (!is_fatal) {
        PG(last_error_type) = muting->last_type;
        PG(last_error_lineno) = muting->last_line;
    }
}

static locator_muting *muting_of(const void *fiber)
{
    locator_muting *muting = mutings;
    while (muting && muting->fiber != fiber) {
        muting = muting->next;
    }
    return muting;
}

/* PHP keeps error_reporting for each fiber, but none of the rest that we change. See zend_fiber_switch_context(). */
static void on_fiber_switch(zend_fiber_context *from, zend_fiber_context *to)
{
    locator_muting *leaving = muting_of(from), *entering = muting_of(to);
    if (leaving) {
        restore(leaving);
    }
    if (entering) {
        silence(entering);
    }
}

/* An observer cannot be taken back, so a module that dl() has loaded must not leave one. */
void locator_muting_startup(bool is_temporary)
{
    hears_of_fibers = !is_temporary;
    if (hears_of_fibers) {
        zend_observer_fiber_switch_register(on_fiber_switch);
    }
}

/* A fatal error abandons the fibers that are suspended. */
void locator_muting_after_request(void)
{
    mutings = NULL;
}

void locator_mute(locator_muting *muting, const char *path)
{
    muting->is_on = !muting_of(EG(current_fiber_context)) && (hears_of_fibers || !path || !locator_is_user_wrapped(path));
    if (muting->is_on) {
        muting->fiber = EG(current_fiber_context);
        muting->next = mutings;
        mutings = muting;
        muting->reporting = EG(error_reporting);
        EG(error_reporting) &= E_FATAL_ERRORS;
        silence(muting);
    }
}

void locator_unmute(locator_muting *muting)
{
    if (!muting->is_on) {
        return;
    }
    muting->is_on = false;
    locator_muting **link = &mutings;
    while (*link != muting) {
        link = &(*link)->next;
    }
    *link = muting->next;
    if (E_HAS_ONLY_FATAL_ERRORS(EG(error_reporting))) {
        EG(error_reporting) = muting->reporting;
    }
    restore(muting);
}
