/* The child of a fork can use every arena, whatever the other threads were doing. */
#include "fixture.h"

#include <fcntl.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

enum { THREADS = 3, FORKS = 12, SECONDS_UNTIL_HUNG = 60 };

/* One for each thread, which keeps its bias, and a last one that they share. */
static alloc_arena *arenas[THREADS + 1];
static atomic_bool done;
static atomic_int started;

static void use(alloc_arena *arena, struct rng *rng)
{
    void *blocks[20];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = new_block(arena, random_size(rng, 12));
    alloc_arena *child = alloc_arena_create_child(arena, 0, 0);
    require(child);
    new_block(child, 3000);
    alloc_arena_destroy(child);
    for (size_t i = 0; i < COUNT(blocks); i++)
        alloc_free(arena, blocks[i]);
}

static unsigned flags;

/* A limit keeps the quarantine short, which each child has to check. */
static alloc_arena *new_busy_arena(void)
{
    return new_arena(flags & ALLOC_DEBUG ? MIB : 0, flags);
}

static void *keep_busy(void *argument)
{
    alloc_arena **own = argument;
    struct rng rng = rng_start((uint64_t)(own - arenas));
    *own = new_busy_arena();
    earn_runs(*own, 10);
    started++;
    while (!done) {
        use(*own, &rng);
        use(arenas[THREADS], &rng);
    }
    return NULL;
}

static void use_all(const void *unused)
{
    (void)unused;
    alarm(SECONDS_UNTIL_HUNG);
    struct rng rng = rng_start(THREADS);
    for (size_t i = 0; i < COUNT(arenas); i++) {
        if (!arenas[i])
            arenas[i] = new_arena(0, flags);
        require_sound(arenas[i]);
        use(arenas[i], &rng);
        alloc_arena_trim(arenas[i]);
        alloc_arena_reset(arenas[i]);
        finish(arenas[i]);
    }
    alloc_arena *fresh = new_arena(0, flags);
    earn_runs(fresh, 10);
    finish(fresh);
    fputs("done", stderr);
}

static void fork_and_use_all(void)
{
    struct ending ending = in_child(use_all, NULL);
    cr_assert_str_eq(ending.said, "done");
}

static void fork_under_load(unsigned mode)
{
    flags = mode;
    arenas[THREADS] = new_busy_arena();
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = start_thread(keep_busy, &arenas[i]);
    while (started < THREADS)
        sched_yield();
    for (int i = 0; i < (UNDER_SANITIZER ? FORKS / 4 : FORKS); i++)
        fork_and_use_all();
    done = true;
    for (size_t i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    for (size_t i = 0; i < COUNT(arenas); i++)
        finish(arenas[i]);
}

TestBothModes(fork, beside_busy_threads)
{
    fork_under_load(mode);
}

Test(fork, beside_busy_threads_debug)
{
    fork_under_load(ALLOC_DEBUG);
}

static sem_t visiting, forked;

static void linger(void *block, size_t size, int in_use, void *context)
{
    (void)block, (void)size, (void)context;
    if (in_use) {
        sem_post(&visiting);
        sem_wait(&forked);
    }
}

static void *walk(void *arena)
{
    alloc_arena_walk(arena, linger, NULL);
    return NULL;
}

Test(fork, beside_a_walk_that_waits_for_it)
{
    sem_init(&visiting, 0, 0);
    sem_init(&forked, 0, 0);
    arenas[0] = new_arena(0, 0);
    char *block = new_block(arenas[0], 1);
    pthread_t thread = start_thread(walk, arenas[0]);
    sem_wait(&visiting);
    fork_and_use_all();
    sem_post(&forked);
    join_thread(thread);
    alloc_free(arenas[0], block);
    finish(arenas[0]);
}

static _Atomic pid_t destroyer;

static void *destroy(void *arena)
{
    destroyer = gettid();
    alloc_arena_destroy(arena);
    return NULL;
}

static void destroy_parent(const void *parent)
{
    alloc_arena_destroy((alloc_arena *)parent);
    fputs("done", stderr);
}

/* The thread stops in the middle of its destroy, as it lists a leak on a pipe that is full. */
Test(fork, beside_the_destroy_of_a_child_arena)
{
    alloc_arena *parent = new_arena(MIB, 0);
    alloc_arena *child = alloc_arena_create_child(parent, 0, ALLOC_DEBUG);
    require(child);
    new_block(child, 1);

    int ends[2];
    require(pipe(ends) == 0);
    size_t size = (size_t)fcntl(ends[1], F_GETPIPE_SZ);
    char *filler = calloc(size, 1);
    require(filler && write(ends[1], filler, size) == (ssize_t)size);
    int saved = dup(STDERR_FILENO);
    dup2(ends[1], STDERR_FILENO);

    pthread_t thread = start_thread(destroy, child);
    while (!destroyer || !is_asleep(destroyer))
        sched_yield();
    struct ending ending = in_child(destroy_parent, parent);
    require(read(ends[0], filler, size) == (ssize_t)size);
    join_thread(thread);
    dup2(saved, STDERR_FILENO);
    free(filler);
    cr_assert_str_eq(ending.said, "done");
    finish(parent);
}
