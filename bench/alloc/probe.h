/* What the measurements of latency and of memory share. */
#ifndef BENCH_PROBE_H
#define BENCH_PROBE_H

#include <stddef.h>
#include <stdint.h>

uint64_t nanoseconds(void);

/* Resident blocks of one size. Their table is a mapping of its own, which no allocator counts. */
struct blocks {
    void **table;
    size_t count;
};

struct blocks blocks_new(size_t total, size_t size);
void blocks_shuffle(struct blocks blocks);
void blocks_free(struct blocks blocks); /* in the table's order; null entries are allowed */

#endif
