/* Many threads on one arena, and threads and arenas that outlive each other. */
#include "arena/arena.h"
#include "fixture.h"

#include <stdatomic.h>

enum { THREADS = 6, BATCH = 20000 };

struct team {
    alloc_arena *arena;
    unsigned size_bits;
    atomic_uint started;
    _Atomic(size_t *) slots[4096];
};

static size_t *stamp(size_t *block, size_t size)
{
    require(block);
    *block = size;
    memset(block + 1, (unsigned char)size, size - sizeof size);
    return block;
}

static size_t *verify(size_t *block)
{
    require(!block || is_filled(block + 1, *block - sizeof *block, (unsigned char)*block));
    return block;
}

/* Swaps blocks with the other threads, so that most are freed by a thread that did not get them. */
static void *trade(void *argument)
{
    struct team *team = argument;
    struct rng rng = rng_start(team->started++);
    for (int i = 0; i < (UNDER_SANITIZER ? 6000 : 40000); i++) {
        size_t size = sizeof size + random_size(&rng, team->size_bits);
        size_t *mine = stamp(alloc_malloc(team->arena, size), size);
        size_t *theirs = atomic_exchange(&team->slots[rng_below(&rng, COUNT(team->slots))], mine);
        if (i % 8 == 0)
            theirs = stamp(alloc_realloc(team->arena, verify(theirs), size), size);
        alloc_free(team->arena, verify(theirs));
        if (i % 3000 == 0) {
            alloc_arena_trim(team->arena);
            require_sound(team->arena);
            require(live_blocks(team->arena) > 0);
        }
    }
    return NULL;
}

TestBothModes(threads, trade_blocks_over_generations)
{
    static struct team team;
    team.arena = new_arena(0, mode);
    for (team.size_bits = 6; team.size_bits <= 14; team.size_bits += 4) {
        pthread_t threads[THREADS];
        for (size_t i = 0; i < THREADS; i++)
            threads[i] = start_thread(trade, &team);
        for (size_t i = 0; i < THREADS; i++)
            join_thread(threads[i]);
    }
    for (size_t i = 0; i < COUNT(team.slots); i++)
        alloc_free(team.arena, verify(team.slots[i]));
    alloc_arena_trim(team.arena);
    cr_assert_lt(alloc_arena_stats(team.arena).in_use, 64 * KIB); /* this thread's caches */
    finish(team.arena);
}

/* A thread that lives on between the jobs that it is given. */
struct worker {
    pthread_t thread;
    pthread_barrier_t turn;
    void (*job)(struct worker *);
    alloc_arena *arena;
    void **blocks;
    size_t first, stride; /* its share of the blocks */
};

static void *serve(void *argument)
{
    struct worker *worker = argument;
    for (;;) {
        pthread_barrier_wait(&worker->turn);
        if (!worker->job)
            return NULL;
        worker->job(worker);
        pthread_barrier_wait(&worker->turn);
    }
}

static void hire(struct worker *worker, alloc_arena *arena, size_t first, size_t stride)
{
    static void *blocks[BATCH];
    *worker = (struct worker){.arena = arena, .blocks = blocks, .first = first, .stride = stride};
    pthread_barrier_init(&worker->turn, NULL, 2);
    worker->thread = start_thread(serve, worker);
}

/* Waits for the job to be done. NULL ends the thread. */
static void order(struct worker *worker, void (*job)(struct worker *))
{
    worker->job = job;
    pthread_barrier_wait(&worker->turn);
    if (job)
        pthread_barrier_wait(&worker->turn);
    else
        join_thread(worker->thread);
}

static void produce(struct worker *worker)
{
    for (size_t i = worker->first; i < BATCH; i += worker->stride)
        worker->blocks[i] = new_block(worker->arena, 200);
}

static void consume(struct worker *worker)
{
    for (size_t i = worker->first; i < BATCH; i += worker->stride)
        alloc_free(worker->arena, worker->blocks[i]);
}

TestBothModes(threads, memory_comes_back_from_idle_threads)
{
    alloc_arena *arena = new_arena(0, mode);
    struct worker producer;
    struct worker consumers[2];
    hire(&producer, arena, 0, 1);
    hire(&consumers[0], arena, 0, 2);
    hire(&consumers[1], arena, 1, 2);
    for (int round = 0; round < 8; round++) {
        order(&producer, produce);
        order(&consumers[0], consume);
        order(&consumers[1], consume);
    }
    cr_assert_lt(alloc_arena_stats(arena).peak, 10 * MIB); /* a round takes 4.3 MiB */
    alloc_arena_trim(arena);
    cr_assert_lt(alloc_arena_stats(arena).in_use, 3 * 128 * KIB); /* each one's caches, and a run */
    order(&producer, NULL);
    order(&consumers[0], NULL);
    order(&consumers[1], NULL);
    cr_assert_eq(alloc_arena_stats(arena).in_use, 0);
    finish(arena);
}

TestBothModes(threads, a_limit_is_not_lost_to_an_idle_thread)
{
    alloc_arena *arena = new_arena(6 * MIB, mode);
    struct worker even;
    struct worker odd;
    hire(&even, arena, 0, 2);
    hire(&odd, arena, 1, 2);
    order(&even, produce);
    order(&odd, produce);
    cr_assert_null(alloc_malloc(arena, 2 * MIB));
    even.stride = odd.stride = 4; /* each frees half of its own, and then half of the other's */
    order(&even, consume);
    order(&odd, consume);
    even.first = 3;
    odd.first = 2;
    order(&even, consume);
    order(&odd, consume);
    for (int i = 0; i < 4;
         i++) /* of six; the run that each thread keeps may be in the way of one */
        new_block(arena, MIB - 64 * KIB);
    order(&even, NULL);
    order(&odd, NULL);
    alloc_arena_destroy(arena);
}

Test(threads, a_thread_outlives_the_region_that_it_used)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    struct worker worker;
    hire(&worker, arena, 0, 1);
    order(&worker, produce); /* its own part keeps the first region alive */
    order(&worker, consume);
    for (size_t size = 1100 * MIB; size < 1200 * MIB; size += 30 * MIB) {
        worker.stride = BATCH;
        worker.blocks[0] = alloc_malloc(arena, size);
        order(&worker, consume);
        alloc_arena_trim(arena);
        cr_assert_lt(alloc_arena_stats(arena).free, 10 * MIB);
    }
    order(&worker, NULL);
    finish(arena);
}

static void *leave_a_block(void *arena)
{
    for (int i = 0; i < 1100; i++) /* enough to earn a run */
        alloc_free(arena, new_block(arena, 100));
    new_block(arena, 100);
    return NULL;
}

Test(threads, runs_of_ended_threads_are_adopted)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    for (int i = 0; i < 500; i++)
        join_thread(start_thread(leave_a_block, arena));
    cr_assert_eq(live_blocks(arena), 500);
    cr_assert_eq(alloc_arena_stats(arena).in_use, 64 * KIB);
    require_sound(arena);
    alloc_arena_destroy(arena);
}

Test(threads, a_reset_forgets_the_runs_of_ended_threads)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    for (int round = 0; round < 2; round++) {
        alloc_arena_reset(arena);
        cr_assert_null(arena_pool(arena));
        join_thread(start_thread(leave_a_block, arena));
        cr_assert_eq(live_blocks(arena), 1);
        require_sound(arena);
    }
    alloc_arena_destroy(arena);
}

Test(threads, an_arena_works_while_the_process_has_no_key_left)
{
    pthread_key_t key;
    require(pthread_key_create(&key, NULL) == 0);
    for (pthread_key_t other; pthread_key_create(&other, NULL) == 0;)
        continue;
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    earn_runs(arena, 100);
    cr_assert_null(arena_pool(arena));
    pthread_key_delete(key);
    earn_runs(arena, 100);
    cr_assert_not_null(arena_pool(arena));
    finish(arena);
}

Test(threads, a_thread_outlives_a_reset_and_a_destroy)
{
    char *buffer = malloc(8 * MIB);
    struct worker worker;
    hire(&worker, NULL, 0, 1);
    for (int round = 0; round < 3; round++) { /* each arena has the address of the last */
        worker.arena = alloc_open_in(buffer, 8 * MIB, ALLOC_PER_THREAD);
        order(&worker, produce);
        alloc_arena_reset(worker.arena);
        order(&worker, produce);
        cr_assert_eq(live_blocks(worker.arena), BATCH);
        require_sound(worker.arena);
        alloc_arena_destroy(worker.arena);
        memset(buffer, 0xdd, 8 * MIB);
    }
    order(&worker, NULL);
    cr_assert(is_filled(buffer, 8 * MIB, 0xdd));
    free(buffer);
}

static alloc_arena *many[UNDER_SANITIZER ? 40 : 1100]; /* 1100 is more than there are keys */

static void *use_every_arena(void *unused)
{
    for (size_t i = 0; i < 2 * COUNT(many); i++)
        alloc_free(many[i % COUNT(many)], new_block(many[i % COUNT(many)], 40));
    return unused;
}

Test(threads, many_arenas)
{
    for (size_t i = 0; i < COUNT(many); i++)
        many[i] = new_arena(384 * KIB, ALLOC_PER_THREAD);
    pthread_t other = start_thread(use_every_arena, NULL);
    join_thread(start_thread(use_every_arena, NULL));
    join_thread(other);
    for (size_t i = 0; i < COUNT(many); i++) {
        require(alloc_arena_stats(many[i]).in_use == 0);
        alloc_arena_destroy(many[i]);
    }
}

static pthread_key_t late_key;
static void *late_block;

static void free_late(void *arena)
{
    alloc_free(arena, new_block(arena, 40));
    alloc_free(arena, late_block);
}

static void *arrange_late_free(void *arena)
{
    late_block = new_block(arena, 40);
    pthread_setspecific(late_key, arena);
    return NULL;
}

Test(threads, a_later_destructor_may_use_the_arena)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    cr_assert_eq(pthread_key_create(&late_key, free_late), 0);
    join_thread(start_thread(arrange_late_free, arena));
    cr_assert_eq(alloc_arena_stats(arena).in_use, 0);
    finish(arena);
}
