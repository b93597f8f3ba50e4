/* What the workloads share: failure, random sizes, and blocks that are written and read. */
#ifndef BENCH_SUPPORT_H
#define BENCH_SUPPORT_H

#include <err.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

enum { KIB = 1024, MIB = 1024 * KIB, CACHE_LINE = 64, SMALLEST_PAGE = 4 * KIB };

static inline void *or_die(void *memory)
{
    if (!memory)
        err(EXIT_FAILURE, "cannot allocate");
    return memory;
}

/* Draws from [0, bound) with a linear congruential step, which costs little beside a malloc. */
static inline uint32_t below(uint64_t *seed, uint32_t bound)
{
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)((*seed >> 32) * bound >> 32);
}

static inline size_t between(uint64_t *seed, uint32_t least, uint32_t most)
{
    return least + below(seed, most - least + 1);
}

/* From 16 bytes up to 16 << doublings. Each doubling is half as likely as the one before it. */
static inline size_t skewed_size(uint64_t *seed, int doublings)
{
    uint32_t coin_flips = below(seed, UINT32_MAX) | 1U << (doublings - 1);
    uint32_t least = 16U << __builtin_ctz(coin_flips);
    return least + below(seed, least);
}

/* How a block begins. */
struct stamped_block {
    uint32_t size;
    uint32_t tag;
};

/* Writes both ends of new memory and every page between them, so that all of it is resident. */
static inline struct stamped_block *stamp(void *memory, size_t size, uint64_t seed)
{
    unsigned char *bytes = or_die(memory);
    uint32_t tag = (uint32_t)(seed >> 32);
    for (size_t at = SMALLEST_PAGE; at < size; at += SMALLEST_PAGE)
        bytes[at] = (unsigned char)tag;
    bytes[size - 1] = (unsigned char)tag;
    struct stamped_block *block = memory;
    *block = (struct stamped_block){.size = (uint32_t)size, .tag = tag};
    return block;
}

static inline uint64_t read_back(const struct stamped_block *block)
{
    return (uint64_t)block->tag + block->size + ((const unsigned char *)block)[block->size - 1];
}

static inline struct stamped_block *new_block(size_t size, const uint64_t *seed)
{
    return stamp(malloc(size), size, *seed);
}

/* Frees a block, if there is one, and returns its share of the checksum. */
static inline uint64_t retire(struct stamped_block *block)
{
    if (!block)
        return 0;
    uint64_t sum = read_back(block);
    free(block);
    return sum;
}

static inline uint64_t retire_all(struct stamped_block **blocks, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += retire(blocks[i]);
    return sum;
}

#endif
