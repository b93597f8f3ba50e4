#include "kernel/eight_lanes.h"

#include "kernel/shared.h"

#define TARGET

typedef uint64_t vector __attribute__((vector_size(64)));
#define LANES 8

/* Inlined, it would take the compiler a minute. */
static __attribute__((noinline)) void exchange(vector *low, vector *high)
{
    vector differences = (*low ^ *high) & (vector)(*low > *high);
    *low ^= differences;
    *high ^= differences;
}

#include "kernel/network.inc"

enum { PARTITION_LANES = LANES };

/* Like the real one, it stores a whole vector at both places. */
INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    uint64_t parted[LANES];
    size_t lows = 0;
    for (size_t i = 0; i < LANES; i++)
        lows += partition_one(from + i, pivot, parted + lows, parted + lows + LANES - i);
    memcpy(low, parted, sizeof parted);
    memcpy(high - LANES, parted, sizeof parted);
    return lows;
}

#include "kernel/quicksort.inc"

const struct kernel kernel_eight_lanes = {.name = "eight lanes", .sort_groups = sort_groups};
