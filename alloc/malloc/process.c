#include "process.h"

#include "report.h"
#include "thread.h"

#include <stdio.h>

/* Below this a heap has small pages, so that a small program stays small. */
#define HUGE_PAGES_FROM (2 * MIB)

static alloc_arena *_Atomic process_arena;

/*
 * glibc's fork takes the lock of its list of streams after all handlers, yet the holder may be
 * waiting for a stream whose user allocates. So that lock, which is recursive, comes before ours.
 */
void streams_lock(void) __asm__("_IO_list_lock");
void streams_unlock(void) __asm__("_IO_list_unlock");
void streams_reset_lock(void) __asm__("_IO_list_resetlock");

static void before_fork(void)
{
    streams_lock();
    alloc_thread_freeze(&process_arena->pool);
}

static void after_fork_in_parent(void)
{
    alloc_thread_thaw(&process_arena->pool);
    streams_unlock();
}

static void after_fork_in_child(void)
{
    alloc_thread_forget_others(&process_arena->pool);
    alloc_thread_thaw(&process_arena->pool);
    streams_reset_lock();
}

static void create_arena(void)
{
    alloc_arena *arena = alloc_arena_create(0, ALLOC_PER_THREAD);
    if (!arena)
        alloc_fault(FAULT_NO_ARENA, NULL);
    arena->core.huge_from = HUGE_PAGES_FROM;
    process_arena = arena;
    /* Last, for it may allocate. The handlers that were registered first run nearest the fork. */
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

alloc_arena *alloc_process_arena(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (UNLIKELY(!process_arena))
        pthread_once(&once, create_arena);
    alloc_arena *arena = process_arena;
    if (UNLIKELY(!alloc_thread.pinned))
        alloc_thread.pinned = thread_local_in(&arena->pool);
    return arena;
}

/* Whether a variable is set to other than nothing or 0. `prefix` is its name and an equals sign. */
static bool is_switched_on(char **environment, const char *prefix)
{
    size_t length = strlen(prefix);
    for (char **entry = environment; entry && *entry; entry++)
        if (strncmp(*entry, prefix, length) == 0)
            return (*entry)[length] != 0 && strcmp(*entry + length, "0") != 0;
    return false;
}

/* The shared library's constructor runs before the C library's, when getenv does not work yet. */
__attribute__((constructor(101))) static void at_start(int argc, char **argv, char **environment)
{
    (void)argc;
    (void)argv;
    alloc_process_arena();
    if (is_switched_on(environment, "ALLOC_STATS="))
        alloc_report_open();
}

__attribute__((destructor(101))) static void at_exit(void)
{
    int fd = alloc_report_fd();
    if (fd < 0)
        return;
    alloc_stats stats = alloc_arena_stats(alloc_process_arena());
    dprintf(fd, "liballoc: in use %zu, peak %zu, free %zu, largest free %zu bytes\n", stats.in_use,
            stats.peak, stats.free, stats.largest_free);
}
