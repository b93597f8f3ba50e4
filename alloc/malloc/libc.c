#include "malloc/libc.h"

#include "base/lock.h"
#include "malloc/process.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef __GLIBC__

/* The shared drop-in's constructor runs before glibc's, which sets `environ`. */
char **alloc_libc_environment(char **argument)
{
    return argument;
}

/*
 * After the handlers, which keep other threads from allocating, glibc's fork takes more locks.
 * None may then be held by a thread that allocates, or that waits for one which does. In order:
 *
 * - The list of fork handlers, which newer versions release around each handler. pthread_atfork
 *   allocates under it when the list outgrows 48 entries. Only the time limit in base/lock.h helps.
 * - The name service's configuration. Its holders only copy it.
 * - The list of popen's streams, in newer versions. popen allocates while it holds that.
 * - The list of all streams. Its holder may be waiting for a stream whose user allocates.
 * - The arenas of glibc's own malloc. Their holders never call ours.
 *
 * So a fork takes the list of all streams, whose lock is recursive, before it shuts anyone out.
 * The lock of popen's list has no public name, so popen runs under the other one too.
 */
void streams_lock(void) __asm__("_IO_list_lock");
void streams_unlock(void) __asm__("_IO_list_unlock");
void streams_reset_lock(void) __asm__("_IO_list_resetlock");
FILE *glibc_popen(const char *command, const char *mode) __asm__("_IO_popen");

void alloc_libc_watch_forks(void)
{
    pthread_atfork(streams_lock, streams_unlock, streams_reset_lock);
}

/* Weak, so that a program with a popen of its own still links with the archive. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved */
EXPORT __attribute__((weak)) FILE *popen(const char *command, const char *mode)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    streams_lock();
    FILE *stream = glibc_popen(command, mode);
    streams_unlock();
    pthread_setcancelstate(cancel_state, NULL);
    return stream;
}

/* The C and C++ libraries free what they keep for life only when a leak checker asks. */
void free_c_library(void) __asm__("__libc_freeres");
__attribute__((weak)) void free_cxx_library(void) __asm__("_ZN9__gnu_cxx9__freeresEv");

static void (*last_report)(void);

static void free_and_report(int status, void *unused)
{
    (void)status;
    (void)unused;
    if (PROCESS_IS_SINGLE_THREADED) { /* or another thread may still be using them */
        if (free_cxx_library)
            free_cxx_library();
        free_c_library();
    }
    last_report();
}

/* A handler that is registered now runs after the destructors of all other libraries. */
void alloc_libc_at_end(void (*report)(void))
{
    last_report = report;
    if (on_exit(free_and_report, NULL) != 0)
        report();
}

#else

char **alloc_libc_environment(char **argument)
{
    (void)argument;
    return environ;
}

/* Under the locks that its fork takes, musl calls only its own allocator. */
void alloc_libc_watch_forks(void)
{
}

/* musl runs no exit handler after the destructors. */
void alloc_libc_at_end(void (*report)(void))
{
    report();
}

#endif
