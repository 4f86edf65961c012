/*
 * Another clock for a PHP that has this library in LD_PRELOAD.
 *
 * If LOCATOR_CLOCK names a file, the monotonic clocks are ahead by the seconds that its first eight bytes hold.
 * Otherwise the library must be loaded as an extension too, and sets the pace for a benchmark: all clocks advance by
 * 20 ms with each request, however long it takes, and by a minute before the third.
 */

#include "php.h"
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

static const volatile int64_t *seconds_ahead;
static int64_t started, milliseconds = 1000000, requests;

__attribute__((constructor)) static void start(void)
{
    struct timespec now;
    syscall(SYS_clock_gettime, CLOCK_REALTIME, &now);
    started = now.tv_sec;
    if (getenv("LOCATOR_CLOCK")) {
        seconds_ahead = mmap(NULL, sizeof *seconds_ahead, PROT_READ, MAP_SHARED, open(getenv("LOCATOR_CLOCK"), O_RDONLY), 0);
    }
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    bool is_monotonic = clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_COARSE;
    if (seconds_ahead || (!is_monotonic && clock != CLOCK_REALTIME)) {
        int result = syscall(SYS_clock_gettime, clock, time);
        time->tv_sec += is_monotonic ? *seconds_ahead : 0;
        return result;
    }
    *time = (struct timespec) {milliseconds / 1000 + (is_monotonic ? 0 : started - 1000), milliseconds % 1000 * 1000000};
    return 0;
}

int gettimeofday(struct timeval *restrict time, void *restrict zone)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    *time = (struct timeval) {now.tv_sec, now.tv_nsec / 1000};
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
    milliseconds += ++requests == 3 ? 60000 : 20;
    return SUCCESS;
}

zend_module_entry clock_module_entry = {
    STANDARD_MODULE_HEADER, "clock", NULL, NULL, NULL, PHP_RINIT(clock), NULL, NULL, "1", STANDARD_MODULE_PROPERTIES,
};
ZEND_GET_MODULE(clock)
