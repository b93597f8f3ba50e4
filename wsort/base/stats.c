#include "base/stats.h"

#include "base/message.h"

#include <inttypes.h>
#include <time.h>

static _Thread_local uint64_t last_lap;

uint64_t clock_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void meter_start(struct meter *meter, bool timing)
{
    meter->timing = timing;
    if (timing)
        meter->started = last_lap = clock_nanoseconds();
}

void meter_book(struct meter *meter, enum stage stage)
{
    uint64_t now = clock_nanoseconds();
    atomic_fetch_add_explicit(&meter->nanoseconds[stage], now - last_lap, memory_order_relaxed);
    last_lap = now;
}

static void report_time(const char *name, uint64_t nanoseconds)
{
    message(NULL, 0, "%-22s %14.1f ms", name, (double)nanoseconds / 1e6);
}

static void report_count(const char *name, uint64_t count)
{
    message(NULL, 0, "%-22s %14" PRIu64, name, count);
}

void meter_report(struct meter *meter, alloc_arena *arena)
{
    static const char *const stages[] = {"sample", "read", "split", "scatter",
                                         "spill",  "sort", "write"};
    static const char *const counts[] = {"bytes read",     "lines read",          "words kept",
                                         "buckets sorted", "buckets split again", "bytes spilled",
                                         "bytes written"};
    report_time("real time", clock_nanoseconds() - meter->started);
    report_time("in parallel stages", meter->in_parallel);
    message(NULL, 0, "time of all threads together:");
    for (size_t stage = 0; stage < sizeof stages / sizeof *stages; stage++)
        report_time(stages[stage], meter->nanoseconds[stage]);
    for (size_t count = 0; count < sizeof counts / sizeof *counts; count++)
        report_count(counts[count], meter->counts[count]);
    alloc_stats memory = alloc_arena_stats(arena);
    report_count("allocator peak", memory.peak);
    report_count("allocator in use", memory.in_use);
    report_count("allocator free", memory.free);
    report_count("allocator largest free", memory.largest_free);
}
