/* The workloads that run on one thread. */
#include "mix.h"
#include "support.h"
#include "workload.h"

#include <string.h>

/* Bursts of small objects, freed newest or oldest first; one in each burst outlives it. */
uint64_t churn(void)
{
    enum { BURSTS = 100000, LONGEST_BURST = 400, SURVIVORS = 4096 };
    static struct stamped_block *survivors[SURVIVORS];
    struct stamped_block *burst[LONGEST_BURST];
    uint64_t seed = 1;
    uint64_t sum = 0;
    for (int round = 0; round < BURSTS; round++) {
        size_t count = between(&seed, 1, LONGEST_BURST);
        for (size_t i = 0; i < count; i++)
            burst[i] = new_block(between(&seed, 16, 128), &seed);

        struct stamped_block **survivor = &survivors[below(&seed, SURVIVORS)];
        size_t chosen = below(&seed, (uint32_t)count);
        sum += retire(*survivor);
        *survivor = burst[chosen];
        burst[chosen] = NULL;

        for (size_t i = 0; i < count; i++)
            sum += retire(burst[round % 2 ? i : count - 1 - i]);
    }
    return sum + retire_all(survivors, SURVIVORS);
}

uint64_t mixed_sizes(void)
{
    return mix(malloc, free);
}

struct buffer {
    unsigned char *bytes;
    size_t size;
    size_t goal;
};

static uint64_t discard(struct buffer *buffer)
{
    uint64_t sum = 0;
    for (size_t at = 0; at < buffer->size; at += 1 + at / 2)
        sum += buffer->bytes[at];
    free(buffer->bytes);
    *buffer = (struct buffer){0};
    return sum;
}

/*
 * Buffers grow side by side to between 256 bytes and 4 MiB, and then start again. Half grow as
 * vectors do, by 50 %, and half as strings do, by a few bytes or by an eighth.
 */
uint64_t growing_reallocs(void)
{
    enum { STEPS = 2000000, BUFFERS = 2048, DOUBLINGS = 14 };
    static struct buffer buffers[BUFFERS];
    uint64_t seed = 3;
    uint64_t sum = 0;
    for (int step = 0; step < STEPS; step++) {
        size_t chosen = below(&seed, BUFFERS);
        struct buffer *buffer = &buffers[chosen];
        if (buffer->size >= buffer->goal) {
            sum += discard(buffer);
            buffer->goal = 16 * skewed_size(&seed, DOUBLINGS);
        }
        size_t more = between(&seed, 8, 40) + buffer->size / (chosen % 2 ? 2 : 8);
        buffer->bytes = or_die(realloc(buffer->bytes, buffer->size + more));
        memset(buffer->bytes + buffer->size, step, more);
        buffer->size += more;
    }
    for (size_t i = 0; i < BUFFERS; i++)
        sum += discard(&buffers[i]);
    return sum;
}

/* Replaces random blocks among a few of 5 to 25 MiB, and fills each. */
uint64_t large_blocks(void)
{
    enum { STEPS = 40, SLOTS = 4 };
    struct stamped_block *slots[SLOTS] = {0};
    uint64_t seed = 4;
    uint64_t sum = 0;
    for (int step = 0; step < STEPS; step++) {
        struct stamped_block **slot = &slots[below(&seed, SLOTS)];
        size_t size = between(&seed, 5 * MIB, 25 * MIB);
        sum += retire(*slot);
        *slot = stamp(memset(or_die(malloc(size)), step, size), size, seed);
    }
    return sum + retire_all(slots, SLOTS);
}
