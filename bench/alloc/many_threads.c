/* The workloads that run on several threads. The work for each thread is fixed. */
#include "support.h"
#include "team.h"
#include "workload.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

/* ---- Producer and consumer: every block is freed by a thread that allocates nothing. */

enum { BATCHES = 5000, BATCH_BLOCKS = 512, QUEUE_BATCHES = 32 };

/* Batches keep the queue's own cost small. Each count has one writer. */
struct queue {
    _Alignas(CACHE_LINE) atomic_size_t produced;
    _Alignas(CACHE_LINE) atomic_size_t consumed;
    _Alignas(CACHE_LINE) struct stamped_block *batches[QUEUE_BATCHES][BATCH_BLOCKS];
};

static uint64_t produce(struct queue *queue, uint64_t seed)
{
    for (size_t batch = 0; batch < BATCHES; batch++) {
        while (batch - queue->consumed == QUEUE_BATCHES)
            sched_yield();
        struct stamped_block **blocks = queue->batches[batch % QUEUE_BATCHES];
        for (size_t i = 0; i < BATCH_BLOCKS; i++)
            blocks[i] = new_block(skewed_size(&seed, 5), &seed);
        queue->produced = batch + 1;
    }
    return 0;
}

static uint64_t consume(struct queue *queue)
{
    uint64_t sum = 0;
    for (size_t batch = 0; batch < BATCHES; batch++) {
        while (queue->produced == batch)
            sched_yield();
        sum += retire_all(queue->batches[batch % QUEUE_BATCHES], BATCH_BLOCKS);
        queue->consumed = batch + 1;
    }
    return sum;
}

static uint64_t produce_or_consume(size_t number, void *queues)
{
    struct queue *queue = (struct queue *)queues + number / 2;
    return number % 2 ? consume(queue) : produce(queue, number);
}

uint64_t producer_consumer(void)
{
    size_t pairs = cpu_count() / 2;
    struct queue *queues = or_die(aligned_alloc(CACHE_LINE, pairs * sizeof *queues));
    memset(queues, 0, pairs * sizeof *queues);
    uint64_t sum = run_team(2 * pairs, produce_or_consume, queues);
    free(queues);
    return sum;
}

/* ---- Handing on: a thread replaces random blocks of a table, ends, and leaves it to the next. */

enum { GENERATIONS = 100, GENERATION_STEPS = 50000, HEIRLOOMS = 5000 };

static uint64_t live_one_generation(size_t number, void *table)
{
    struct stamped_block **blocks = table;
    uint64_t seed = number;
    uint64_t sum = 0;
    for (int step = 0; step < GENERATION_STEPS; step++) {
        struct stamped_block **slot = &blocks[below(&seed, HEIRLOOMS)];
        sum += retire(*slot);
        *slot = new_block(between(&seed, 16, 1000), &seed);
    }
    return sum;
}

static uint64_t run_generations(size_t number, void *unused)
{
    (void)unused;
    struct stamped_block *blocks[HEIRLOOMS] = {0};
    struct worker heir = {.shared = blocks, .work = live_one_generation};
    uint64_t sum = 0;
    for (size_t generation = 0; generation < GENERATIONS; generation++) {
        heir.number = number * GENERATIONS + generation;
        worker_start(&heir);
        sum += worker_join(&heir);
    }
    return sum + retire_all(blocks, HEIRLOOMS);
}

uint64_t hand_on(void)
{
    return run_team(cpu_count(), run_generations, NULL);
}

/*
 * ---- False sharing: each thread frees one of some neighbouring tiny blocks, then writes hard to
 * tiny blocks of its own. That is slow if the allocator gives two threads parts of one cache line.
 */

enum { TINY = 8, SCRATCH_BLOCKS = 50000, SCRATCH_PASSES = 500 };

static uint64_t scratch(size_t number, void *gifts)
{
    free(((void **)gifts)[number]);
    uint64_t sum = 0;
    for (int round = 0; round < SCRATCH_BLOCKS; round++) {
        volatile unsigned char *bytes = memset(or_die(malloc(TINY)), round, TINY);
        for (int i = 0; i < SCRATCH_PASSES * TINY; i++)
            bytes[i % TINY]++;
        sum += bytes[round % TINY];
        free((void *)bytes);
    }
    return sum;
}

uint64_t false_sharing(void)
{
    size_t threads = cpu_count();
    void **gifts = or_die(calloc(threads, sizeof *gifts));
    for (size_t i = 0; i < threads; i++)
        gifts[i] = or_die(malloc(TINY));
    uint64_t sum = run_team(threads, scratch, gifts);
    free(gifts);
    return sum;
}

/* ---- A crowd: many threads to a CPU replace blocks, and swap some through a common table. */

enum { THREADS_PER_CPU = 16, CROWD_STEPS = 300000, OWN_SLOTS = 2048, COMMON_SLOTS = 1024 };
enum { STEPS_PER_SWAP = 16 };

static struct stamped_block *_Atomic common[COMMON_SLOTS];

static uint64_t jostle(size_t number, void *start)
{
    struct stamped_block *own[OWN_SLOTS] = {0};
    uint64_t seed = number;
    uint64_t sum = 0;
    pthread_barrier_wait(start);
    for (int step = 0; step < CROWD_STEPS; step++) {
        struct stamped_block **slot = &own[below(&seed, OWN_SLOTS)];
        sum += retire(*slot);
        *slot = new_block(skewed_size(&seed, 11), &seed);
        if (step % STEPS_PER_SWAP == 0)
            *slot = atomic_exchange(&common[below(&seed, COMMON_SLOTS)], *slot);
    }
    return sum + retire_all(own, OWN_SLOTS);
}

uint64_t crowd(void)
{
    size_t threads = THREADS_PER_CPU * cpu_count();
    pthread_barrier_t start;
    int error = pthread_barrier_init(&start, NULL, (unsigned)threads);
    if (error)
        errx(EXIT_FAILURE, "cannot make a barrier: %s", strerror(error));
    uint64_t sum = run_team(threads, jostle, &start);
    pthread_barrier_destroy(&start);
    for (size_t i = 0; i < COMMON_SLOTS; i++)
        sum += retire(common[i]);
    return sum;
}
