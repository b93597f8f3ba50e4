/* The contract of each public call, on one thread. */
#include "fixture.h"

#define require_error(call, error)                                                                 \
    do {                                                                                           \
        errno = 0;                                                                                 \
        require((call) == NULL && errno == (error));                                               \
    } while (0)

Test(api, create_refuses_bad_arguments)
{
    static char buffer[4096];
    for (unsigned flag = 8; flag != 0; flag *= 2) {
        require_error(alloc_arena_create(0, flag), EINVAL);
        require_error(alloc_arena_create_in(buffer, sizeof buffer, flag), EINVAL);
    }
    require_error(alloc_arena_create_in(NULL, sizeof buffer, 0), EINVAL);
    require_error(alloc_arena_create_in(buffer, 0, 0), ENOMEM);
    alloc_arena_destroy(NULL);
}

static void ask_the_impossible(unsigned mode)
{
    static const size_t sizes[] = {SIZE_MAX, SIZE_MAX - 16, SIZE_MAX - 4096, SIZE_MAX / 2 + 1};
    alloc_arena *arena = new_arena(0, mode);
    char *small = memset(new_block(arena, 100), 's', 100);
    char *large = memset(new_block(arena, 20000), 'l', 20000);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        require_error(alloc_malloc(arena, sizes[i]), ENOMEM);
        require_error(alloc_calloc(arena, 2, sizes[i]), ENOMEM);
        require_error(alloc_aligned(arena, 4096, sizes[i]), ENOMEM);
        require_error(alloc_realloc(arena, small, sizes[i]), ENOMEM);
        require_error(alloc_realloc(arena, large, sizes[i]), ENOMEM);
    }
    require_error(alloc_aligned(arena, SIZE_MAX / 2 + 1, 1), ENOMEM);
    require_error(alloc_aligned(arena, 0, 1), EINVAL);
    require_error(alloc_aligned(arena, 48, 1), EINVAL);
    cr_assert(is_filled(small, 100, 's') && is_filled(large, 20000, 'l'));
    alloc_free(arena, small);
    alloc_free(arena, large);
    finish(arena);
}

TestBothModes(api, impossible_sizes_fail_and_keep_the_block)
{
    ask_the_impossible(mode);
    ask_the_impossible(mode | ALLOC_DEBUG);
}

TestBothModes(api, zero_and_null)
{
    alloc_arena *arena = new_arena(0, mode);
    void *first = new_block(arena, 0);
    void *second = alloc_calloc(arena, 0, 8);
    void *third = alloc_realloc(arena, NULL, 0);
    cr_assert(second && third && first != second && second != third);
    errno = EDOM;
    alloc_free(arena, NULL);
    alloc_free(arena, first);
    alloc_free(arena, second);
    cr_assert_null(alloc_realloc(arena, third, 0));
    cr_assert_eq(errno, EDOM);
    finish(arena);
}

struct slot {
    char *block;
    size_t size;
    unsigned char fill;
};

static char *allocate_somehow(alloc_arena *arena, struct rng *rng, size_t size)
{
    size_t alignment = (size_t)1 << rng_below(rng, 18);
    char *block;
    switch (rng_below(rng, 3)) {
    case 0:
        return new_block(arena, size);
    case 1:
        block = alloc_calloc(arena, size, 1);
        require(block && is_filled(block, size, 0));
        return block;
    default:
        block = alloc_aligned(arena, alignment, size);
        require(block && (uintptr_t)block % alignment == 0);
        return block;
    }
}

static void churn(alloc_arena *arena)
{
    struct rng rng = rng_start(0);
    struct slot slots[300] = {0};
    for (int i = 0; i < (UNDER_SANITIZER ? 5000 : 10000); i++) {
        struct slot *slot = &slots[rng_below(&rng, COUNT(slots))];
        size_t size = 1 + random_size(&rng, 19);
        require(is_filled(slot->block, slot->size, slot->fill));
        if (rng_below(&rng, 3) == 0) {
            slot->block = alloc_realloc(arena, slot->block, size);
            require(slot->block && is_filled(slot->block, min_size(size, slot->size), slot->fill));
        } else {
            alloc_free(arena, slot->block);
            slot->block = allocate_somehow(arena, &rng, size);
        }
        require((uintptr_t)slot->block % _Alignof(max_align_t) == 0);
        slot->size = size;
        slot->fill = (unsigned char)(i | 1);
        memset(slot->block, slot->fill, size);
        if (i % 500 == 0) {
            require_sound(arena);
            alloc_arena_trim(arena);
        }
        if (i % 4000 == 3999) {
            alloc_arena_reset(arena);
            memset(slots, 0, sizeof slots);
        }
    }
    for (size_t i = 0; i < COUNT(slots); i++)
        alloc_free(arena, slots[i].block);
    finish(arena);
}

TestBothModes(api, random_calls_keep_contents)
{
    churn(new_arena(0, mode));
}

TestBothModes(api, random_calls_on_huge_pages)
{
    churn(new_arena(0, mode | ALLOC_HUGE_PAGES));
}

TestBothModes(api, random_calls_with_guards)
{
    churn(new_arena(64 * MIB, mode | ALLOC_DEBUG));
}

TestBothModes(api, random_calls_in_a_dirty_buffer)
{
    char *buffer = memset(malloc(32 * MIB), 0xee, 32 * MIB);
    churn(alloc_open_in(buffer + 3, 32 * MIB - 3, mode));
    free(buffer);
}

TestBothModes(api, a_buffer_of_any_size_and_alignment_is_never_overrun)
{
    static char memory[4096];
    for (size_t size = 0; size < 3000; size++) {
        size_t lead = 1 + size % 67;
        char *buffer = (char *)memset(memory, 'g', sizeof memory) + lead;
        alloc_arena *arena = alloc_open_in(buffer, size, mode);
        require(arena || (errno == ENOMEM && size < 400));
        if (arena) {
            for (char *block; (block = alloc_malloc(arena, 16));)
                require(offset_from(buffer, memset(block, 'x', 16)) <= size - 16);
            require_sound(arena);
            alloc_arena_destroy(arena);
        }
        require(is_filled(memory, lead, 'g'));
        require(is_filled(buffer + size, sizeof memory - lead - size, 'g'));
    }
}

TestBothModes(api, a_growing_block_seldom_moves)
{
    alloc_arena *arena = new_arena(0, mode);
    char *block = new_block(arena, 40000);
    size_t moves = 0;
    for (size_t size = 40000; size < 30 * MIB; size += size / 50) {
        char *grown = alloc_realloc(arena, block, size);
        moves += grown != block;
        block = grown;
    }
    cr_assert_leq(moves, 4);
    cr_assert_eq(alloc_realloc(arena, block, 10), block);
    cr_assert_eq(alloc_arena_stats(arena).in_use, 32);
    alloc_arena_destroy(arena);
}

Test(api, a_buffer_of_512_bytes_serves_128)
{
    static char memory[512 + 16];
    for (size_t lead = 0; lead < 16; lead++) {
        alloc_arena *arena = alloc_open_in(memory + lead, 512, lead % 2 ? ALLOC_PER_THREAD : 0);
        require(arena);
        alloc_free(arena, memset(new_block(arena, 128), 'x', 128));
        finish(arena);
    }
}

/* Programs have these numbers compiled in. */
Test(api, flags_and_the_layout_of_the_statistics_never_change)
{
    cr_expect_eq(ALLOC_PER_THREAD, 1);
    cr_expect_eq(ALLOC_HUGE_PAGES, 2);
    cr_expect_eq(ALLOC_DEBUG, 4);

    alloc_arena *arena = new_arena(0, 0);
    alloc_free(arena, new_block(arena, 3000));
    void *below = new_block(arena, 100);
    new_block(arena, 1000);
    alloc_free(arena, below); /* so that the four figures differ */
    alloc_stats stats = alloc_arena_stats(arena);
    const size_t words[16] = {stats.in_use, stats.peak, stats.free, stats.largest_free};
    cr_assert_eq(sizeof stats, sizeof words);
    cr_expect_arr_eq(&stats, words, sizeof words);
    alloc_arena_destroy(arena);
}

Test(api, statistics_follow_the_blocks)
{
    alloc_arena *arena = new_arena(512, 0);
    void *first = new_block(arena, 48);
    new_block(arena, 112);
    alloc_free(arena, first);
    alloc_stats stats = alloc_arena_stats(arena);
    cr_expect_eq(stats.in_use, 128);
    cr_expect_eq(stats.peak, 192);
    cr_expect_eq(stats.free, 384);
    cr_expect_eq(stats.largest_free, 320);
    alloc_arena_reset(arena);
    stats = alloc_arena_stats(arena);
    cr_expect(stats.in_use == 0 && stats.peak == 0 && stats.largest_free == 512);
    finish(arena);
}

TestBothModes(api, reset_frees_everything)
{
    alloc_arena *arena = new_arena(0, mode);
    for (size_t large = 10 * KIB; large < 200 * MIB; large *= 10) {
        for (size_t size = 1; size <= 1000; size++)
            new_block(arena, size);
        new_block(arena, large);
        cr_assert_eq(live_blocks(arena), 1001);
        alloc_arena_reset(arena);
        cr_assert_eq(alloc_arena_stats(arena).in_use, 0);
        require_sound(arena);
    }
    finish(arena);
}
