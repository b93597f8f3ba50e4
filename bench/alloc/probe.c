#include "probe.h"

#include "support.h"

#include <sys/mman.h>
#include <time.h>

uint64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

struct blocks blocks_new(size_t total, size_t size)
{
    size_t count = total / size;
    void **table = mmap(NULL, count * sizeof *table, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (table == MAP_FAILED)
        err(EXIT_FAILURE, "cannot map a table");
    for (size_t i = 0; i < count; i++)
        table[i] = stamp(malloc(size), size, UINT64_MAX);
    return (struct blocks){table, count};
}

void blocks_shuffle(struct blocks blocks)
{
    uint64_t seed = 1;
    for (size_t left = blocks.count; left > 1; left--) {
        size_t chosen = below(&seed, (uint32_t)left);
        void *block = blocks.table[chosen];
        blocks.table[chosen] = blocks.table[left - 1];
        blocks.table[left - 1] = block;
    }
}

void blocks_free(struct blocks blocks)
{
    for (size_t i = 0; i < blocks.count; i++)
        free(blocks.table[i]);
    munmap(blocks.table, blocks.count * sizeof *blocks.table);
}
