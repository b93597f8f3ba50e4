/* Freed memory is reused, and goes back to the system. */
#include "scenario.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* Blocks are chained through their first words, so that holding them takes no other memory. */
struct chain {
    size_t block_size;
    size_t total;
    void *first;
};

static void *fill(void *argument)
{
    struct chain *chain = argument;
    for (size_t held = 0; held < chain->total; held += chain->block_size) {
        void **block = (void **)new_filled(chain->block_size);
        *block = chain->first;
        chain->first = block;
    }
    return chain;
}

static void *drain(void *argument)
{
    struct chain *chain = argument;
    while (chain->first) {
        void **block = chain->first;
        chain->first = *block;
        free(block);
    }
    return chain;
}

static size_t peak_resident(void)
{
    return process_status("VmHWM:") * KIB;
}

/* ---- Reuse */

static void test_reuse_across_sizes(void)
{
    static const size_t sizes[] = {64, 1000, 100000, 4 * KIB, 4 * MIB, 256};
    for (size_t i = 0; i < COUNT(sizes); i++)
        drain(fill(&(struct chain){sizes[i], 48 * MIB, NULL}));
    CHECK_BELOW(peak_resident(), 72 * MIB);
}

static pthread_barrier_t turn_done, all_done;

static void idle(void)
{
    pthread_barrier_wait(&turn_done);
    pthread_barrier_wait(&all_done);
}

static void *fill_and_idle(void *chain)
{
    fill(chain);
    idle();
    return NULL;
}

static void *fill_drain_and_idle(void *chain)
{
    drain(fill(chain));
    idle();
    return NULL;
}

/* Threads take turns at `body`, and stay alive. This thread frees whatever each leaves. */
static void check_reuse_among(void *(*body)(void *))
{
    pthread_t threads[4];
    pthread_barrier_init(&turn_done, NULL, 2);
    pthread_barrier_init(&all_done, NULL, COUNT(threads) + 1);
    for (size_t i = 0; i < COUNT(threads); i++) {
        struct chain chain = {256, 48 * MIB, NULL};
        threads[i] = start_thread(body, &chain);
        pthread_barrier_wait(&turn_done);
        drain(&chain);
    }
    CHECK_BELOW(peak_resident(), 72 * MIB);
    pthread_barrier_wait(&all_done);
    for (size_t i = 0; i < COUNT(threads); i++)
        join_thread(threads[i]);
}

static void test_reuse_across_threads(void)
{
    check_reuse_among(fill_drain_and_idle);
}

static void test_reuse_of_an_idle_producer(void)
{
    check_reuse_among(fill_and_idle);
}

/* This thread becomes the owner of every run, and another frees the last blocks in them. */
static void fill_and_share_the_freeing(size_t total)
{
    struct chain chain = {256, total, NULL};
    fill(&chain);
    for (void **kept = chain.first; kept && *kept; kept = *kept) {
        void **next = *kept;
        *kept = *next;
        free(next);
    }
    in_thread(drain, &chain);
}

static void test_reuse_after_shared_freeing(void)
{
    fill_and_share_the_freeing(48 * MIB);
    drain(fill(&(struct chain){1000, 48 * MIB, NULL}));
    CHECK_BELOW(peak_resident(), 72 * MIB);
}

/* What is in use swings widely, so the heap must learn to keep more than it has in use. */
static void *replace_large_buffers(void *unused)
{
    char *buffers[4] = {0};
    for (uint32_t step = 0, random = 1; step < 20000; step++) {
        random = random * 1664525 + 1013904223;
        char **buffer = &buffers[random >> 30];
        size_t size = 64 * KIB + (random >> 8) % (3 * MIB);
        free(*buffer);
        *buffer = new_block(size);
        for (size_t at = 0; at < size; at += page_size())
            (*buffer)[at] = 'x';
    }
    for (size_t i = 0; i < COUNT(buffers); i++)
        free(buffers[i]);
    return unused;
}

static void test_reuse_in_two_shards(void)
{
    pthread_t other = start_thread(replace_large_buffers, NULL);
    replace_large_buffers(NULL);
    join_thread(other);
    CHECK_BELOW(page_faults() * page_size(), 10 * peak_resident());
}

/* ---- Pages that are not needed */

static void test_sparse_callocs(void)
{
    static char *blocks[256];
    for (size_t i = 0; i < COUNT(blocks); i++)
        CHECK((blocks[i] = calloc(1, MIB)));
    CHECK_BELOW(resident(), 8 * MIB + COUNT(blocks) * 128 * KIB); /* their ends are cleared */
}

static void test_sparse_stacks(void)
{
    static char *stacks[512];
    for (size_t i = 0; i < COUNT(stacks); i++) {
        stacks[i] = new_block(MIB);
        stacks[i][MIB - 1] = 'x';
    }
    CHECK_BELOW(resident(), 48 * MIB + COUNT(stacks) * 4 * page_size());
}

static void test_moving_a_huge_block(void)
{
    const size_t size = 128 * MIB + 12345;
    char *block = new_filled(size);
    char *obstacle = new_block(2 * MIB);
    uintptr_t before = (uintptr_t)block;
    block = realloc(block, size + 4 * MIB);
    CHECK(block && (uintptr_t)block != before && is_all(block, size, 'x'));
    CHECK_BELOW(peak_resident(), size + 32 * MIB);
    free(block);
    free(obstacle);
}

/* ---- Giving back */

static void test_delay(void)
{
    /* Waves that follow each other at once teach the heap to keep their pages. */
    for (int waves = 0; resident() < 32 * MIB; waves++) {
        CHECK_BELOW((size_t)waves, 100);
        drain(fill(&(struct chain){MIB, 64 * MIB, NULL}));
    }
    for (int pauses = 0; resident() > 16 * MIB; pauses++) {
        CHECK_BELOW((size_t)pauses, 1000);
        usleep(10 * 1000);
        churn();
    }
    CHECK(process_status("Threads:") == 1);
}

static void test_delay_on_the_fast_path(void)
{
    fill_and_share_the_freeing(64 * MIB);
    CHECK(resident() > 32 * MIB);
    for (int pauses = 0; resident() > 16 * MIB; pauses++) {
        CHECK_BELOW((size_t)pauses, 1000);
        usleep(10 * 1000);
        for (int i = 0; i < 100; i++)
            free(new_block(32));
    }
}

/* Other threads would wait while it wrote the tables for all the blocks before it. */
static void test_first_free_is_short(void)
{
    static char *blocks[2048];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = new_block(64 * KIB);
    for (size_t i = 0; i < COUNT(blocks); i += 128) {
        size_t before = page_faults();
        free(blocks[i]);
        CHECK_BELOW(page_faults() - before, 64);
    }
}

static void check_trim(void)
{
    CHECK(peak_resident() >= GIB);
    free(new_filled(MIB)); /* so that some pages are left, whatever has gone back already */
    CHECK(malloc_trim(0) == 1);
    CHECK_BELOW(resident(), 32 * MIB);
}

static void test_trim_small_blocks(void)
{
    drain(fill(&(struct chain){128, GIB, NULL}));
    check_trim();
}

static void test_trim_large_blocks(void)
{
    struct chain medium = {50000, GIB / 2, NULL};
    struct chain large = {8 * MIB, GIB / 2, NULL};
    fill(&medium);
    drain(fill(&large));
    drain(&medium);
    check_trim();
}

enum { CROWD = 32 };

static void *use_many_sizes_and_idle(void *unused)
{
    struct chain chains[16];
    for (size_t i = 0; i < COUNT(chains); i++) {
        chains[i] = (struct chain){32 * (i + 1) * (i + 1), GIB / CROWD / COUNT(chains), NULL};
        fill(&chains[i]);
    }
    pthread_barrier_wait(&turn_done);
    for (size_t i = 0; i < COUNT(chains); i++)
        drain(&chains[i]);
    idle();
    return unused;
}

static void test_trim_beside_idle_threads(void)
{
    pthread_t threads[CROWD];
    pthread_barrier_init(&turn_done, NULL, CROWD + 1);
    pthread_barrier_init(&all_done, NULL, CROWD + 1);
    for (size_t i = 0; i < CROWD; i++)
        threads[i] = start_thread(use_many_sizes_and_idle, NULL);
    pthread_barrier_wait(&turn_done); /* all is allocated */
    pthread_barrier_wait(&turn_done); /* all is freed */
    check_trim();
    pthread_barrier_wait(&all_done);
    for (size_t i = 0; i < CROWD; i++)
        join_thread(threads[i]);
}

/* Prints its peak in KiB, to be held against the same on glibc. */
static void test_small_program(void)
{
    for (size_t size = 8; size < 64 * KIB; size += size / 8)
        new_filled(size);
    churn();
    printf("%zu\n", peak_resident() / KIB);
}

/* ---- Under ulimit -v */

static size_t most_of_the_limit(void)
{
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < GIB);
    return (size_t)limit.rlim_cur / 5 * 4;
}

static void exhaust(size_t block_size)
{
    struct chain chain = {0};
    errno = 0;
    for (void **block; (block = malloc(block_size)); chain.total += block_size) {
        *block = chain.first;
        chain.first = block;
    }
    CHECK(errno == ENOMEM);
    CHECK_BELOW(most_of_the_limit(), chain.total);
    drain(&chain);
}

static void test_one_block(void)
{
    free(new_block(most_of_the_limit()));
}

static void test_one_after_the_other(void)
{
    exhaust(256);
    test_one_block();
    exhaust(MIB);
    test_one_block();
    exhaust(4 * KIB);
}

static void test_refusal(void)
{
    char *block = new_filled(MIB);
    errno = 0;
    CHECK(!realloc(hide(block), 2 * most_of_the_limit()) && errno == ENOMEM);
    CHECK(is_all(block, MIB, 'x'));
    free(block);
    test_one_block();
}

static void test_addresses_go_back(void)
{
    test_one_block();
    CHECK(mmap(NULL, most_of_the_limit(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) !=
          MAP_FAILED);
}

static void test_growing_block(void)
{
    char *block = NULL;
    size_t moves = 0;
    for (size_t size = MIB; size < most_of_the_limit() / 2; size += MIB) {
        uintptr_t before = (uintptr_t)block;
        CHECK((block = realloc(block, size)));
        moves += (uintptr_t)block != before;
    }
    CHECK_BELOW(moves, 12);
    free(block);
}

const struct scenario memory_scenarios[] = {
    {"memory/reuse_across_sizes", test_reuse_across_sizes},
    {"memory/reuse_across_threads", test_reuse_across_threads},
    {"memory/reuse_of_an_idle_producer", test_reuse_of_an_idle_producer},
    {"memory/reuse_after_shared_freeing", test_reuse_after_shared_freeing},
    {"memory/reuse_in_two_shards", test_reuse_in_two_shards},
    {"memory/sparse_callocs", test_sparse_callocs},
    {"memory/sparse_stacks", test_sparse_stacks},
    {"memory/moving_a_huge_block", test_moving_a_huge_block},
    {"memory/delay", test_delay},
    {"memory/delay_on_the_fast_path", test_delay_on_the_fast_path},
    {"memory/first_free_is_short", test_first_free_is_short},
    {"memory/trim_small_blocks", test_trim_small_blocks},
    {"memory/trim_large_blocks", test_trim_large_blocks},
    {"memory/trim_beside_idle_threads", test_trim_beside_idle_threads},
    {"small_program", test_small_program},
    {"limited/one_block", test_one_block},
    {"limited/one_after_the_other", test_one_after_the_other},
    {"limited/refusal", test_refusal},
    {"limited/addresses_go_back", test_addresses_go_back},
    {"limited/growing_block", test_growing_block},
    {NULL, NULL},
};
