#include "malloc/process.h"

#include "arena/open.h"
#include "base/fork.h"
#include "base/message.h"
#include "base/setting.h"
#include "debug/leaks.h"
#include "malloc/blocks.h"
#include "malloc/large.h"
#include "malloc/libc.h"
#include "malloc/report.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

THREAD_LOCAL struct thread_heap *alloc_process_heap;

alloc_arena *_Atomic alloc_process_arena;
atomic_bool alloc_process_failed_to_shrink;
static char **first_environment; /* as the constructor got it */
static bool wants_statistics;

static char **variables(void)
{
    return first_environment ? first_environment : environ;
}

static void create_arena(void)
{
    static const enum huge_pages huge_pages[] = {[SETTING_UNSET] = HUGE_PAGES_IF_DENSE,
                                                 [SETTING_OFF] = HUGE_PAGES_NEVER,
                                                 [SETTING_ON] = HUGE_PAGES_ALWAYS};
    unsigned flags = alloc_setting_wants_debug(variables()) ? ALLOC_DEBUG : ALLOC_PER_THREAD;
    enum setting huge = alloc_setting(variables(), "ALLOC_HUGE_PAGES=");
    alloc_arena *arena = alloc_open_for_process(flags, huge_pages[huge]);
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

__attribute__((constructor(101))) static void at_start(int argc, char **argv, char **environment)
{
    (void)argc;
    (void)argv;
    first_environment = alloc_libc_environment(environment);
    alloc_process_start();
    /* Makes our pthread key one of the first 32. glibc allocates room for a later key as a thread
     * first sets one near it, and loses what is stored from within that allocation. */
    thread_self(false);
    /* Not within a malloc, which pthread_atfork may be calling. Later handlers run sooner. */
    alloc_fork_watch();
    alloc_libc_watch_forks();
    KEEP_LINKED(alloc_process_print);
    wants_statistics = alloc_setting(variables(), "ALLOC_STATS=") == SETTING_ON;
    if (wants_statistics)
        alloc_report_open();
}

static void report_leaks(void)
{
    alloc_leaks_report(alloc_process_arena->debug);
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
    if (arena->debug)
        alloc_libc_at_end(report_leaks);
}
