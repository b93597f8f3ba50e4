#include "base/stats.h"

#include "base/message.h"

#include <inttypes.h>
#include <time.h>

static _Thread_local uint64_t stage_started;

uint64_t clock_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void stats_start(struct stats *stats, bool timing)
{
    stats->timing = timing;
    if (timing)
        stats->started = stage_started = clock_nanoseconds();
}

void stats_charge_time(struct stats *stats, enum stage stage)
{
    uint64_t now = clock_nanoseconds();
    atomic_fetch_add_explicit(&stats->nanoseconds[stage], now - stage_started,
                              memory_order_relaxed);
    stage_started = now;
}

static void report_time(const char *name, uint64_t nanoseconds)
{
    message(NULL, 0, "%-22s %14.1f ms", name, (double)nanoseconds / 1e6);
}

static void report_count(const char *name, uint64_t count)
{
    message(NULL, 0, "%-22s %14" PRIu64, name, count);
}

void stats_report(struct stats *stats, alloc_arena *arena)
{
    static const char *const stages[] = {"sample", "read", "split", "scatter",
                                         "spill",  "sort", "write"};
    static const char *const counts[] = {"bytes read",     "lines read",          "words kept",
                                         "buckets sorted", "buckets split again", "bytes spilled",
                                         "bytes written"};
    report_time("real time", clock_nanoseconds() - stats->started);
    report_time("in parallel stages", stats->in_parallel);
    message(NULL, 0, "time of all threads together:");
    for (size_t stage = 0; stage < sizeof stages / sizeof *stages; stage++)
        report_time(stages[stage], stats->nanoseconds[stage]);
    for (size_t count = 0; count < sizeof counts / sizeof *counts; count++)
        report_count(counts[count], stats->counts[count]);
    alloc_stats memory = alloc_arena_stats(arena);
    report_count("allocator peak", memory.peak);
    report_count("allocator in use", memory.in_use);
    report_count("allocator free", memory.free);
    report_count("allocator largest free", memory.largest_free);
}
