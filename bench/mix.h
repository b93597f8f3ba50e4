/* The workload of random malloc and free, for any pair of such functions. */
#ifndef BENCH_MIX_H
#define BENCH_MIX_H

#include "support.h"

/*
 * Replaces random blocks of a table with new ones of 16 bytes to 512 KiB. Each step picks among
 * the first 32, 64, ... or all of the slots, so most blocks die young and some live long.
 */
static inline uint64_t mix(void *(*allocate)(size_t), void (*release)(void *))
{
    enum { STEPS = 4000000, SLOTS = 1 << 17, LIFETIMES = 13, DOUBLINGS = 15 };
    static struct stamped_block *slots[SLOTS];
    uint64_t seed = 2;
    uint64_t sum = 0;
    for (int step = 0; step < STEPS; step++) {
        uint32_t reach = SLOTS >> below(&seed, LIFETIMES);
        struct stamped_block **slot = &slots[below(&seed, reach)];
        if (*slot) {
            sum += read_back(*slot);
            release(*slot);
        }
        size_t size = skewed_size(&seed, DOUBLINGS);
        *slot = stamp(allocate(size), size, seed);
    }
    for (size_t i = 0; i < SLOTS; i++) {
        if (slots[i]) {
            sum += read_back(slots[i]);
            release(slots[i]);
        }
    }
    return sum;
}

#endif
