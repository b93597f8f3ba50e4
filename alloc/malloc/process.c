#include "malloc/process.h"

#include "arena/open.h"
#include "base/fork.h"
#include "base/message.h"
#include "base/setting.h"
#include "debug/leaks.h"
#include "malloc/blocks.h"
#include "malloc/large.h"
#include "malloc/report.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

THREAD_LOCAL struct thread_heap *alloc_process_heap;

alloc_arena *_Atomic alloc_process_arena;
static char **first_environment; /* as the constructor got it */
static bool wants_statistics;

/*
 * glibc's fork takes the lock of its list of streams after all handlers, yet the holder may be
 * waiting for a stream whose user allocates. So that lock, which is recursive, comes before ours.
 */
void streams_lock(void) __asm__("_IO_list_lock");
void streams_unlock(void) __asm__("_IO_list_unlock");
void streams_reset_lock(void) __asm__("_IO_list_resetlock");

/* Reports give addresses away, so a set-user-ID program makes none. */
static bool wants_debug(void)
{
    return alloc_setting_is_on(first_environment ? first_environment : environ, "ALLOC_DEBUG=") &&
           !getauxval(AT_SECURE);
}

static void create_arena(void)
{
    alloc_arena *arena =
        alloc_open_for_process(wants_debug() ? ALLOC_DEBUG : ALLOC_PER_THREAD, HUGE_PAGES_IF_DENSE);
    if (arena->debug) {
        alloc_report_open();
        arena->debug->output = alloc_report_fd;
    }
    alloc_large_start(arena);
    alloc_process_arena = arena;
}

alloc_arena *alloc_process_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (UNLIKELY(!alloc_process_arena))
        pthread_once(&once, create_arena);
    alloc_arena *arena = alloc_process_arena;
    if (UNLIKELY(!alloc_process_heap) && (alloc_process_heap = table_own_heap(arena_table(arena))))
        alloc_process_heap->pinned_at = &alloc_process_heap;
    return arena;
}

void alloc_process_print(void)
{
    alloc_arena_print(alloc_process_arena);
    struct core *core;
    for (size_t i = 1; (core = alloc_process_core(i)); i++)
        alloc_print_core(core, "shard");
}

/* The shared library's constructor runs before the C library's, when getenv does not work yet. */
__attribute__((constructor(101))) static void at_start(int argc, char **argv, char **environment)
{
    (void)argc;
    (void)argv;
    first_environment = environment;
    alloc_process_start();
    /* Not within a malloc, which pthread_atfork itself may be calling. Later handlers run sooner.
     */
    alloc_fork_watch();
    pthread_atfork(streams_lock, streams_unlock, streams_reset_lock);
    KEEP_LINKED(alloc_process_print);
    wants_statistics = alloc_setting_is_on(environment, "ALLOC_STATS=");
    if (wants_statistics)
        alloc_report_open();
}

/* The C and C++ libraries free what they keep for life only when a leak checker asks. */
void free_c_library(void) __asm__("__libc_freeres");
__attribute__((weak)) void free_cxx_library(void) __asm__("_ZN9__gnu_cxx9__freeresEv");

static void report_leaks(int status, void *debug)
{
    (void)status;
    if (PROCESS_IS_SINGLE_THREADED) { /* or another thread may still be using them */
        if (free_cxx_library)
            free_cxx_library();
        free_c_library();
    }
    alloc_leaks_report(debug);
}

__attribute__((destructor(101))) static void at_exit(void)
{
    alloc_arena *arena = alloc_process_start();
    if (wants_statistics) {
        alloc_stats stats = alloc_process_stats();
        alloc_message(alloc_report_fd(),
                      "liballoc: in use %zu, peak %zu, free %zu, largest free %zu bytes\n",
                      stats.in_use, stats.peak, stats.free, stats.largest_free);
    }
    /* A handler that is registered now runs after the destructors of all other libraries. */
    if (arena->debug && on_exit(report_leaks, arena->debug) != 0)
        alloc_leaks_report(arena->debug);
}
