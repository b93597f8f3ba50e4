/*
 * PROGRAM WORKLOAD COUNT: runs one workload on one kind of pool, and prints its readings.
 *
 * Each file of pools/ includes this and defines the five functions below, and so becomes a
 * program. That way no call is indirect, and mimalloc replaces the malloc of no other entrant.
 */
#ifndef BENCH_WORKLOADS_H
#define BENCH_WORKLOADS_H

#include "measure.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

/* Called by a thread before it creates pools. `shared`: another thread will destroy them. */
static void pool_prepare_thread(bool shared);
static void *pool_create(void);
/* The caller leaves the block's first eight bytes alone. */
static void *pool_alloc(void *pool, size_t size);
/* Returns the pool that takes this one's place, which is the same one if it can be emptied. */
static void *pool_reset(void *pool);
static void pool_destroy(void *pool);

enum { SMALLEST_BLOCK = 9, LARGEST_BLOCK = 158, SIZES = 1024 };

static unsigned char sizes[SIZES];
static size_t blocks_per_pool = 100;

static size_t size_of(size_t number)
{
    return sizes[number % SIZES];
}

/* Allocates a block and writes to its last byte, whose address it returns. */
static inline volatile unsigned char *add_block(void *pool, size_t size)
{
    volatile unsigned char *last = (unsigned char *)or_die(pool_alloc(pool, size)) + size - 1;
    *last = (unsigned char)size;
    return last;
}

static inline void fill(void *pool)
{
    for (size_t i = 0, count = blocks_per_pool; i < count; i++)
        add_block(pool, size_of(i));
}

/* ---- A pool for each request */

static void prepare_thread(void)
{
    pool_prepare_thread(false);
}

static void create_fill_destroy(size_t times)
{
    while (times-- > 0) {
        void *pool = or_die(pool_create());
        fill(pool);
        pool_destroy(pool);
    }
}

static void time_create(size_t blocks)
{
    blocks_per_pool = blocks;
    prepare_thread();
    report("time", best_time(create_fill_destroy));
}

static void trace_create(size_t blocks)
{
    blocks_per_pool = blocks;
    report("calls", (double)count_system_calls(prepare_thread, create_fill_destroy));
}

static void time_threads(size_t count)
{
    report("time", shared_time(THREADS, count, prepare_thread, create_fill_destroy));
}

static void time_processes(size_t count)
{
    report("time", shared_time(PROCESSES, count, prepare_thread, create_fill_destroy));
}

/* ---- Pools that are reset and used again */

static void **pools;
static size_t pool_count = 1;

static void prepare_pools(void)
{
    prepare_thread();
    pools = or_die(calloc(pool_count, sizeof *pools));
    for (size_t i = 0; i < pool_count; i++)
        pools[i] = or_die(pool_create());
}

static void fill_reset(size_t times)
{
    while (times-- > 0) {
        fill(pools[0]);
        pools[0] = pool_reset(pools[0]);
    }
}

static void time_reset(size_t blocks)
{
    blocks_per_pool = blocks;
    prepare_pools();
    report("time", best_time(fill_reset));
}

static void trace_reset(size_t blocks)
{
    blocks_per_pool = blocks;
    report("calls", (double)count_system_calls(prepare_pools, fill_reset));
}

/* No two blocks in a row come from the same pool. */
static void fill_in_turn_reset(size_t times)
{
    while (times-- > 0) {
        for (size_t block = 0; block < blocks_per_pool; block++)
            for (size_t i = 0; i < pool_count; i++)
                add_block(pools[i], size_of(block + i));
        for (size_t i = 0; i < pool_count; i++)
            pools[i] = pool_reset(pools[i]);
    }
}

static void time_turns(size_t count)
{
    pool_count = count;
    prepare_pools();
    report("time", best_time(fill_in_turn_reset) / (double)count);
}

/* ---- Pools that one thread fills, and another reads and destroys */

enum { QUEUE_LENGTH = 64 };

/* Each count has one writer. */
static struct {
    _Alignas(CACHE_LINE) atomic_size_t filled;
    _Alignas(CACHE_LINE) atomic_size_t destroyed;
    _Alignas(CACHE_LINE) struct request {
        void *pool;
        volatile unsigned char **bytes; /* one in each block */
    } requests[QUEUE_LENGTH];
} queue;

static void *read_and_destroy(void *unused)
{
    bind_to_cpu(1);
    for (size_t next = 0;; next++) {
        while (queue.filled == next)
            sched_yield();
        struct request *request = &queue.requests[next % QUEUE_LENGTH];
        for (size_t i = 0; i < blocks_per_pool; i++)
            if (*request->bytes[i] != size_of(i))
                errx(EXIT_FAILURE, "a block has lost what was written to it");
        pool_destroy(request->pool);
        queue.destroyed = next + 1;
    }
    return unused;
}

static void fill_and_hand_over(size_t times)
{
    for (size_t next = queue.filled; times-- > 0; next++) {
        while (next - queue.destroyed == QUEUE_LENGTH)
            sched_yield();
        struct request *request = &queue.requests[next % QUEUE_LENGTH];
        void *pool = request->pool = or_die(pool_create());
        for (size_t i = 0; i < blocks_per_pool; i++)
            request->bytes[i] = add_block(pool, size_of(i));
        queue.filled = next + 1;
    }
    while (queue.destroyed != queue.filled)
        sched_yield();
}

/* A batch is never shorter than the queue, so that both threads are at work at once. */
static void hand_over_a_queueful(size_t times)
{
    fill_and_hand_over(times * QUEUE_LENGTH);
}

static void time_handover(size_t blocks)
{
    blocks_per_pool = blocks;
    for (size_t i = 0; i < QUEUE_LENGTH; i++)
        queue.requests[i].bytes = or_die(calloc(blocks, sizeof(void *)));
    start_thread(read_and_destroy, NULL);
    bind_to_cpu(0);
    pool_prepare_thread(true);
    report("time", best_time(hand_over_a_queueful) / QUEUE_LENGTH);
}

/* ---- Many live pools */

/* Stops early if a pool cannot be had, or before the pools can exhaust a small machine. */
static void measure_live(size_t count)
{
    enum { POOLS_PER_CHECK = 4096, MOST_MIB = 2560 };
    prepare_thread();
    size_t before = resident_bytes();
    size_t live = 0;
    for (; live < count; live++) {
        if (live % POOLS_PER_CHECK == 0 && resident_bytes() / MIB > MOST_MIB)
            break;
        void *pool = pool_create();
        volatile unsigned char *block = pool ? pool_alloc(pool, size_of(live)) : NULL;
        if (!block)
            break;
        block[size_of(live) - 1] = 1;
    }
    report("arenas", (double)live);
    report("bytes", (double)(resident_bytes() - before) / (double)(live ? live : 1));
    report("mappings", (double)count_mappings());
}

static const struct {
    const char *name;
    void (*run)(size_t count);
} workloads[] = {
    {"create", time_create},       {"trace-create", trace_create}, {"reset", time_reset},
    {"trace-reset", trace_reset},  {"turns", time_turns},          {"threads", time_threads},
    {"processes", time_processes}, {"handover", time_handover},    {"live", measure_live},
};

static int run_workload(int argc, char **argv)
{
    if (argc != 3)
        errx(2, "usage: %s WORKLOAD COUNT", argv[0]);
    uint64_t seed = 1;
    for (size_t i = 0; i < SIZES; i++)
        sizes[i] = (unsigned char)between(&seed, SMALLEST_BLOCK, LARGEST_BLOCK);
    start_idle_thread();
    for (size_t i = 0; i < sizeof workloads / sizeof *workloads; i++) {
        if (strcmp(argv[1], workloads[i].name) == 0) {
            workloads[i].run(parse_count(argv[2]));
            return 0;
        }
    }
    errx(2, "%s: no such workload", argv[1]);
}

#endif
