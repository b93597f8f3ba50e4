/* What a run has done so far, for the progress line and for --stats. Any thread may add to it. */
#ifndef WSORT_STATS_H
#define WSORT_STATS_H

#include <alloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum stage {
    STAGE_SAMPLE,
    STAGE_READ,
    STAGE_SPLIT,
    STAGE_SCATTER,
    STAGE_SPILL,
    STAGE_SORT,
    STAGE_WRITE,
    STAGE_IDLE
};

enum count {
    BYTES_READ,
    LINES_READ,
    WORDS_KEPT,
    BUCKETS_SORTED,
    BUCKETS_SPLIT_AGAIN,
    BYTES_SPILLED,
    BYTES_WRITTEN,
    /* This count and the next are in words as the buckets store them. Bytes would not do, because
     * they shrink when a bucket is split again and more of each word moves into a common prefix. */
    WORDS_TO_SORT,
    WORDS_SORTED,
    COUNTS
};

struct stats {
    bool timing;
    uint64_t started;
    uint64_t in_parallel; /* real time in the stages that all workers share */
    _Atomic uint64_t nanoseconds[STAGE_IDLE + 1];
    _Atomic uint64_t counts[COUNTS];
};

uint64_t clock_nanoseconds(void);

void stats_start(struct stats *stats, bool timing);

/* Adds the calling thread's time since its last call to the stage that has just ended. */
void stats_charge_time(struct stats *stats, enum stage stage);

static inline void stats_end_stage(struct stats *stats, enum stage stage)
{
    if (stats->timing)
        stats_charge_time(stats, stage);
}

static inline void stats_add(struct stats *stats, enum count count, uint64_t amount)
{
    atomic_fetch_add_explicit(&stats->counts[count], amount, memory_order_relaxed);
}

void stats_report(struct stats *stats, alloc_arena *arena);

#endif
