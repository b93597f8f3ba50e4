/* free_sized and free_aligned_sized accept every size that a right program can pass. */
#include "scenario.h"

#include <sys/resource.h>

/* Weak, since the scenarios are also linked with a C library that lacks them. */
__attribute__((weak)) void free_sized(void *block, size_t size);
__attribute__((weak)) void free_aligned_sized(void *block, size_t alignment, size_t size);

static void free_fresh(size_t size)
{
    free_sized(new_block(size), size);
    free_sized(calloc(size, 1), size);
    char *block = new_block(size);
    free_sized(block, malloc_usable_size(block));
    for (size_t alignment = 1; alignment <= MIB; alignment *= 4) {
        free_aligned_sized(aligned_alloc(alignment, size), alignment, size);
        free_aligned_sized(aligned_alloc(3 * alignment, size), 3 * alignment, size);
    }
}

static void test_fresh(void)
{
    free_sized(NULL, 7);
    free_aligned_sized(NULL, 64, 7);
    for (size_t size = 0; size < 300; size++)
        free_fresh(size);
    for_each_size(free_fresh);
}

static size_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(*state >> 33);
}

/* Blocks grow and shrink, by a little and by a lot, among others that leave holes. */
static void test_resized(void)
{
    enum { SEED = 1 };
    uint64_t state = SEED;
    struct {
        void *start;
        size_t size;
    } blocks[64] = {{0}};
    for (int step = 0; step < 60000; step++) {
        size_t i = next_random(&state) % COUNT(blocks);
        size_t size = blocks[i].size;
        size_t choice = next_random(&state) % 8;
        if (choice < 3) {
            free_sized(blocks[i].start, size);
            blocks[i].start = NULL;
        }
        if (choice < 4 || size > MIB)
            size = next_random(&state) % ((size_t)2 << next_random(&state) % 18);
        else if (choice > 4)
            size = size * (40 + next_random(&state) % 110) / 100;
        else
            size = blocks[i].start ? malloc_usable_size(blocks[i].start) : 0;
        blocks[i].size = size + 1;
        blocks[i].start = realloc(blocks[i].start, size + 1);
        if (!blocks[i].start)
            FAIL("no room at step %d of seed %d", step, SEED);
    }
}

/* With no room for a smaller copy, realloc leaves a block far larger than its size. */
static void test_shrunk_without_room(void)
{
    enum { BLOCKS = 4000 };
    static char *blocks[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++)
        blocks[i] = new_block(2000);
    CHECK(setrlimit(RLIMIT_DATA, &(struct rlimit){1, 1}) == 0);
    for (size_t size = MIB; size > 0; size /= 2)
        while (hide(malloc(size)))
            continue;
    char *shrunk = realloc(blocks[BLOCKS - 100], 1);
    CHECK(malloc_usable_size(shrunk) >= 2000);
    free_sized(shrunk, 1);
}

const struct scenario sized_scenarios[] = {
    {"sized/fresh", test_fresh},
    {"sized/resized", test_resized},
    {"sized/shrunk_without_room", test_shrunk_without_room},
    {NULL, NULL},
};
