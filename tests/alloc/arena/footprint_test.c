/* What many arenas, and many threads in one arena, take from the process and from a limit. */
#include "arena/arena.h"
#include "fixture.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ARENAS = 20000, THREADS = 8 };

static alloc_arena *arenas[ARENAS];

enum statm_field { MAPPED, RESIDENT };

static size_t process_bytes(enum statm_field field)
{
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer's own memory would count");
    char text[200];
    FILE *statm = fopen("/proc/self/statm", "r");
    require(statm && fgets(text, sizeof text, statm));
    fclose(statm);
    return strtoul(field == MAPPED ? text : strchr(text, ' '), NULL, 10) * (size_t)getpagesize();
}

static void create_all(size_t size, unsigned mode)
{
    for (size_t i = 0; i < ARENAS; i++) {
        arenas[i] = new_arena(0, mode);
        memset(new_block(arenas[i], size), 1, size);
    }
}

static void destroy_all(void)
{
    for (size_t i = 0; i < ARENAS; i++)
        alloc_arena_destroy(arenas[i]);
}

TestBothModes(footprint, twenty_thousand_arenas_fit_in_512_mib_of_addresses)
{
    require(process_bytes(MAPPED) < 512 * MIB);
    require(setrlimit(RLIMIT_AS, &(struct rlimit){512 * MIB, 512 * MIB}) == 0);
    size_t before = process_bytes(RESIDENT);
    create_all(100, mode);
    cr_assert_leq(process_bytes(RESIDENT) - before, ARENAS * 2 * KIB + 2 * MIB); /* a huge page */
    destroy_all();
}

/* Returns what was resident before. One of the arenas outgrows its spans. */
static size_t create_and_destroy_all(void)
{
    size_t before = process_bytes(RESIDENT);
    create_all(1000, 0);
    memset(new_block(arenas[0], 12 * MIB), 1, 12 * MIB);
    cr_assert_geq(process_bytes(RESIDENT), before + 30 * MIB);
    destroy_all();
    return before;
}

Test(footprint, destroyed_arenas_go_back_at_a_trim)
{
    alloc_arena *kept = new_arena(0, 0);
    size_t before = create_and_destroy_all();
    alloc_arena_trim(kept);
    cr_assert_leq(process_bytes(RESIDENT), before + 4 * MIB);
    finish(kept);
}

Test(footprint, destroyed_arenas_go_back_while_others_come_and_go)
{
    size_t before = create_and_destroy_all();
    for (int round = 0; process_bytes(RESIDENT) > before + 6 * MIB; round++) {
        cr_assert_lt(round, 100, "%zu bytes stay", process_bytes(RESIDENT) - before);
        usleep(100000);
        for (int i = 0; i < 300; i++)
            alloc_arena_destroy(new_arena(0, 0));
    }
}

static struct {
    alloc_arena *arena;
    int churn; /* so many blocks of each size are taken and freed first */
    pthread_barrier_t barrier;
} crowd;

static void *hold_every_size(void *unused)
{
    for (size_t size_class = 0; size_class < SIZE_CLASSES; size_class++) {
        for (int i = 0; i < crowd.churn; i++)
            alloc_free(crowd.arena, new_block(crowd.arena, size_of_class(size_class)));
        new_block(crowd.arena, size_of_class(size_class));
    }
    pthread_barrier_wait(&crowd.barrier);
    pthread_barrier_wait(&crowd.barrier);
    return unused;
}

static void require_most_of_the_limit(int churn, size_t size)
{
    crowd.arena = new_arena(32 * MIB, ALLOC_PER_THREAD);
    crowd.churn = churn;
    pthread_barrier_init(&crowd.barrier, NULL, THREADS + 1);
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = start_thread(hold_every_size, NULL);
    pthread_barrier_wait(&crowd.barrier);
    size_t bytes = 0;
    while (alloc_malloc(crowd.arena, size))
        bytes += size;
    cr_expect_geq(bytes, 24 * MIB, "%zu bytes in blocks of %zu", bytes, size);
    pthread_barrier_wait(&crowd.barrier);
    for (size_t i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    pthread_barrier_destroy(&crowd.barrier);
    require_sound(crowd.arena);
    alloc_arena_destroy(crowd.arena);
}

Test(footprint, eight_threads_leave_three_quarters_of_a_limit)
{
    require_most_of_the_limit(0, 1000);
    require_most_of_the_limit(0, 100000);
}

Test(footprint, eight_threads_that_were_busy_leave_three_quarters_of_a_limit)
{
    require_most_of_the_limit(200, 1000);
    require_most_of_the_limit(200, 100000);
}

static void *earn_and_end(void *arena)
{
    earn_runs(arena, 10);
    require(arena_pool(arena)->threads == 1);
    return NULL;
}

Test(footprint, a_thread_that_ends_visits_only_the_arenas_that_it_used)
{
    size_t size = 32 * MIB;
    void *buffer = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(buffer != MAP_FAILED);
    alloc_arena *other = alloc_open_in(buffer, size, ALLOC_PER_THREAD);
    earn_runs(other, 10);
    require(arena_pool(other));
    alloc_arena *used = new_arena(0, ALLOC_PER_THREAD);

    require(mprotect(buffer, size, PROT_NONE) == 0);
    join_thread(start_thread(earn_and_end, used));
    require(mprotect(buffer, size, PROT_READ | PROT_WRITE) == 0);
    cr_assert_eq(arena_pool(used)->threads, 0);
    finish(used);
    finish(other);
}
