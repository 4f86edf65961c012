/*
 * An extension that sets the pace for a benchmark: the monotonic clocks of the process advance by 20 ms with each request,
 * however long it takes. It must also be in LD_PRELOAD, so that its clock_gettime() is the one that is called.
 */

#include "php.h"
#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

static uint64_t milliseconds = 1000000;

int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock != CLOCK_MONOTONIC && clock != CLOCK_MONOTONIC_COARSE) {
        return syscall(SYS_clock_gettime, clock, time);
    }
    *time = (struct timespec) {milliseconds / 1000, milliseconds % 1000 * 1000000};
    return 0;
}

/* PHP loads extensions with RTLD_DEEPBIND, under which they would call the C library's clock past LD_PRELOAD. */
void *dlopen(const char *file, int flags)
{
    void *(*real)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");
    return real(file, flags & ~RTLD_DEEPBIND);
}

static PHP_RINIT_FUNCTION(clock)
{
    milliseconds += 20;
    return SUCCESS;
}

zend_module_entry clock_module_entry = {
    STANDARD_MODULE_HEADER, "clock", NULL, NULL, NULL, PHP_RINIT(clock), NULL, NULL, "1", STANDARD_MODULE_PROPERTIES,
};
ZEND_GET_MODULE(clock)
