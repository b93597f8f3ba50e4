#include "plan.h"

#include "size.h"

/* Blocks of one size are reused exactly when a bucket is split again, and runs hold these well. */
#define LARGEST_BLOCK (4 * KIB)

/* Starting a worker pays from 256 KiB of input each. It may then come to hold 4 MiB of arrays and
 * buffers, so beyond the first few, each needs input that dwarfs this. */
static size_t useful_workers(uint64_t bytes)
{
    return size_clamp(bytes / (256 * KIB), 1, 4) + size_clamp(bytes / (32 * MIB), 0, UINT16_MAX);
}

/* Small buckets sort within the cache, but each is a stream that the scatter must keep in cache.
 * So there are more than 1024 only when those would outgrow the L2. */
static size_t useful_buckets(uint64_t bytes)
{
    size_t small = size_clamp(bytes / (32 * KIB), 1, 1024);
    return size_floor2(size_clamp(bytes / (128 * KIB), small, 4096));
}

struct plan plan_for(uint64_t bytes, unsigned most_workers)
{
    /* Without a size there is no sample. The words gather in one bucket, to be split later. */
    if (bytes == UNKNOWN_SIZE)
        return (struct plan){(unsigned)size_min(most_workers, 4), 1, 0, LARGEST_BLOCK, 32768, true};

    struct plan plan = {.workers = (unsigned)size_min(most_workers, useful_workers(bytes))};
    plan.buckets = useful_buckets(bytes);
    plan.samples = 8 * plan.buckets;
    /* Each worker leaves a block of each bucket half empty: a sixteenth of the input at most. */
    plan.block_size =
        size_floor2(size_clamp(bytes / (8 * plan.workers * plan.buckets), KIB, LARGEST_BLOCK));
    if (bytes >= 64 * KIB)
        plan.tally_slots = size_floor2(size_clamp(bytes / plan.workers / 256, 1024, 32768));
    /* Clearing a huge page costs as much as a hundred small faults. */
    plan.huge_pages = bytes >= 64 * KIB;
    return plan;
}
