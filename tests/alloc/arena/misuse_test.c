/* Wrong programs are stopped, with the cause and the address. Right ones never are. */
#include "arena/arena.h"
#include "fixture.h"

#include <stdio.h>

#define FREED "double free, or realloc of a freed block"
#define INTERIOR "pointer into a block"
#define FOREIGN "pointer that this arena never gave out"
#define HEADER "overwritten block header (bad magic number)"
#define LINK "overwritten free-list link"

static const size_t sizes[] = {24, 1000, 8 * KIB, 20000, 32 * KIB, 40000, 3 * MIB};

/* An arena whose next blocks lie side by side. */
static alloc_arena *roomy_arena(unsigned mode)
{
    static char buffer[MIB];
    return alloc_open_in(buffer, sizeof buffer, mode);
}

enum call { FREE, REALLOC, MALLOC };

struct misuse {
    alloc_arena *arena;
    enum call call;
    void *block;
    size_t size;
    const char *cause;
    const void *address; /* if not `block` */
};

static void commit_misuse(const void *argument)
{
    const struct misuse *misuse = argument;
    if (misuse->call == FREE)
        alloc_free(misuse->arena, misuse->block);
    else if (misuse->call == REALLOC)
        alloc_realloc(misuse->arena, misuse->block, 8);
    for (int i = 0; misuse->call == MALLOC && i < 10000; i++)
        alloc_malloc(misuse->arena, misuse->size);
}

static void expect_abort(struct misuse misuse)
{
    struct ending ending = in_child(commit_misuse, &misuse);
    char expected[200];
    snprintf(expected, sizeof expected, "liballoc: %s: %p\n", misuse.cause,
             misuse.address ? misuse.address : misuse.block);
    cr_expect_str_eq(ending.said, expected);
    cr_expect(ending.aborted);
}

static void expect_refusal(alloc_arena *arena, void *block, const char *cause)
{
    expect_abort((struct misuse){.arena = arena, .call = FREE, .block = block, .cause = cause});
    expect_abort((struct misuse){.arena = arena, .call = REALLOC, .block = block, .cause = cause});
}

static void *free_there(void *argument)
{
    struct misuse *what = argument;
    alloc_free(what->arena, what->block);
    return NULL;
}

static void *free_again_there(void *argument)
{
    struct misuse *what = argument;
    expect_refusal(what->arena, what->block, FREED);
    return NULL;
}

TestBothModes(misuse, double_free)
{
    for (size_t i = 0; i < COUNT(sizes); i++) {
        alloc_arena *arena = new_arena(0, mode);
        earn_runs(arena, sizes[i]);
        char *before = new_block(arena, sizes[i]);
        char *block = new_block(arena, sizes[i]);
        char *after = new_block(arena, sizes[i]);
        alloc_free(arena, block);
        expect_refusal(arena, block, FREED);
        alloc_free(arena, before);
        alloc_free(arena, after);
        expect_refusal(arena, block, FREED);
        alloc_arena_destroy(arena);
    }
}

static void commit_misuse_while_cancelled(const void *misuse)
{
    pthread_cancel(pthread_self());
    commit_misuse(misuse);
}

/* The message is a write, at which the thread would end with the lock held and nothing said. */
TestBothModes(misuse, a_pending_cancellation_does_not_hide_it)
{
    alloc_arena *arena = new_arena(0, mode);
    struct misuse misuse = {.arena = arena, .call = FREE, .block = new_block(arena, 24)};
    alloc_free(arena, misuse.block);
    struct ending ending = in_child(commit_misuse_while_cancelled, &misuse);
    cr_expect(ending.aborted && strstr(ending.said, FREED));
    finish(arena);
}

TestBothModes(misuse, double_free_across_threads)
{
    for (size_t i = 0; i < COUNT(sizes); i++) {
        alloc_arena *arena = new_arena(0, mode);
        earn_runs(arena, sizes[i]);
        struct misuse here = {.arena = arena, .block = new_block(arena, sizes[i])};
        struct misuse there = {.arena = arena, .block = new_block(arena, sizes[i])};
        new_block(arena, sizes[i]);
        join_thread(start_thread(free_there, &there));
        expect_refusal(arena, there.block, FREED);
        join_thread(start_thread(free_again_there, &there));
        alloc_free(arena, here.block);
        join_thread(start_thread(free_again_there, &here));
        alloc_arena_destroy(arena);
    }
}

TestBothModes(misuse, free_after_reset)
{
    alloc_arena *arena = new_arena(0, mode);
    new_block(arena, 5000);
    char *block = new_block(arena, 5000);
    alloc_arena_reset(arena);
    expect_refusal(arena, block, FREED);
    finish(arena);
}

TestBothModes(misuse, pointer_into_a_block)
{
    alloc_arena *arena = new_arena(0, mode);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        earn_runs(arena, sizes[i]);
        char *block = new_block(arena, sizes[i]);
        expect_refusal(arena, block + 1, INTERIOR);
        expect_refusal(arena, block + 16, INTERIOR);
        expect_refusal(arena, block + sizes[i] - 1, INTERIOR);
    }
    alloc_arena_destroy(arena);
}

TestBothModes(misuse, foreign_pointer)
{
    static _Alignas(16) char in_data[64];
    _Alignas(16) char on_stack[64];
    alloc_arena *arena = new_arena(0, mode);
    alloc_arena *other = new_arena(0, mode);
    alloc_free(arena, new_block(arena, 24));
    void *pointers[] = {in_data,
                        on_stack,
                        arena,
                        (void *)16,
                        (void *)-16L,
                        new_block(other, 24),
                        new_block(other, MIB)};
    for (size_t i = 0; i < COUNT(pointers); i++)
        expect_refusal(arena, pointers[i], FOREIGN);
    alloc_arena_destroy(other);
    finish(arena);
}

Test(misuse, small_block_that_was_never_handed_out)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    earn_runs(arena, 32);
    char *block = new_block(arena, 32);
    expect_refusal(arena, block + 200 * 32, FOREIGN);
    expect_refusal(arena, block + 64 * KIB - 32, FOREIGN);
    alloc_arena_destroy(arena);
}

TestBothModes(misuse, any_changed_byte_of_a_header)
{
    alloc_arena *arena = roomy_arena(mode);
    char *before = new_block(arena, 40000);
    char *block = new_block(arena, 40000);
    for (char *byte = block - 16; byte < block; byte++) {
        *byte ^= 0x40;
        cr_expect_not_null(alloc_arena_check(arena));
        expect_refusal(arena, block, HEADER);
        expect_abort(
            (struct misuse){.arena = arena, .block = before, .cause = HEADER, .address = block});
        *byte ^= 0x40;
    }
    alloc_arena_destroy(arena);
}

TestBothModes(misuse, overwritten_free_block)
{
    alloc_arena *arena = roomy_arena(mode);
    char *hole = new_block(arena, 40000);
    char *after = new_block(arena, 40000);
    alloc_free(arena, hole);

    char *tag = after - 24;
    for (char *byte = tag; byte < tag + 8; byte++) {
        *byte ^= 0x20;
        cr_expect_not_null(alloc_arena_check(arena));
        expect_abort(
            (struct misuse){.arena = arena, .block = after, .cause = LINK, .address = tag});
        *byte ^= 0x20;
    }
    memset(hole - 16, 'x', 8);
    expect_abort((struct misuse){arena, MALLOC, hole, 40000, HEADER, NULL});
    alloc_arena_destroy(arena);
}

Test(misuse, boundary_tag_that_leads_to_another_free_block)
{
    alloc_arena *arena = new_arena(0, 0);
    char *blocks[4];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = new_block(arena, 48);
    alloc_free(arena, blocks[0]);
    alloc_free(arena, blocks[2]);
    uint64_t *tag = block_tag_before(block_of(blocks[3]));
    *tag = offset_from(blocks[0], blocks[3]);
    expect_abort((struct misuse){arena, FREE, blocks[3], 0, LINK, tag});
    alloc_arena_destroy(arena);
}

Test(misuse, overwritten_state_of_a_small_block)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    earn_runs(arena, 48);
    char *block = new_block(arena, 48);
    struct run *run = pool_run(arena_pool(arena), block);
    memset(run->states, 'x', run_places(run));
    expect_refusal(arena, block, HEADER);
    run->scan_from = 0;
    expect_abort((struct misuse){arena, MALLOC, run->start, 48, HEADER, NULL});
    memset(run->states, 0, run_places(run));
    expect_abort((struct misuse){arena, MALLOC, run->states, 48, HEADER, NULL});
    alloc_arena_destroy(arena);
}

Test(misuse, block_of_the_librarys_own)
{
    alloc_arena *arena = new_arena(0, 0);
    expect_refusal(arena, alloc_core_take_internal(&arena->core, 100, BLOCK_ALIGN), FOREIGN);
    alloc_arena_destroy(arena);
}

TestBothModes(misuse, overwritten_link)
{
    for (size_t i = 0; i < COUNT(sizes); i++) {
        alloc_arena *arena = new_arena(0, mode);
        earn_runs(arena, sizes[i]);
        char *block = new_block(arena, sizes[i]);
        alloc_free(arena, block);
        for (char *byte = block; byte < block + 16; byte += 5) {
            *byte ^= 0x10;
            cr_expect_not_null(alloc_arena_check(arena));
            expect_abort((struct misuse){arena, MALLOC, block, sizes[i], LINK, NULL});
            *byte ^= 0x10;
        }
        finish(arena);
    }
}

Test(misuse, overwritten_link_of_a_remote_free)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    earn_runs(arena, 48);
    struct misuse misuse = {arena, MALLOC, new_block(arena, 48), 48, LINK, NULL};
    join_thread(start_thread(free_there, &misuse));
    memset(misuse.block, 0, 48);
    expect_abort(misuse);
    alloc_arena_destroy(arena);
}

TestBothModes(misuse, data_that_looks_like_a_free_block_is_only_data)
{
    static char copy[3 * MIB];
    for (size_t i = 0; i < COUNT(sizes); i++) {
        alloc_arena *arena = new_arena(0, mode);
        earn_runs(arena, sizes[i]);
        char *block = new_block(arena, sizes[i]);
        char *after = new_block(arena, sizes[i]);
        alloc_free(arena, block);
        memcpy(copy, block, sizes[i]);
        cr_assert_eq(new_block(arena, sizes[i]), block);
        memcpy(block, copy, sizes[i]);
        alloc_free(arena, after);
        alloc_free(arena, alloc_realloc(arena, block, sizes[i]));
        finish(arena);
    }
}

TestBothModes(misuse, data_that_looks_like_a_header_is_only_data)
{
    static char copy[120000];
    alloc_arena *arena = roomy_arena(mode);
    char *first = new_block(arena, 40000);
    char *second = new_block(arena, 40000);
    memcpy(copy, first, sizeof copy);
    alloc_free(arena, first);
    alloc_free(arena, second);
    cr_assert_eq(new_block(arena, sizeof copy), first);
    memcpy(first, copy, sizeof copy);
    expect_refusal(arena, second, INTERIOR);
    alloc_free(arena, first);
    finish(arena);
}
