/* ALLOC_DEBUG: what it reports, and that its arenas keep the contract of the others. */
#include "debug/guard.h"
#include "fixture.h"

#include <stdio.h>

static const size_t sizes[] = {0, 1, 5, 16, 31, 4097, 100001};

enum call { FREE, REALLOC, CHECK, RESET, TRIM, CHURN, DESTROY };

struct bug {
    alloc_arena *arena;
    char *block;
    size_t size;
    ptrdiff_t offset; /* of the stray write, */
    size_t length;    /* and its length, if more than a byte */
    enum call call;   /* which must notice */
    const char *cause;
};

static void commit_bug(const void *argument)
{
    struct bug bug = *(const struct bug *)argument;
    size_t length = max_size(bug.length, 1);
    tool_show(bug.block + bug.offset, length);
    memset(bug.block + bug.offset, 0, length);
    switch (bug.call) {
    case FREE:
        alloc_free(bug.arena, bug.block);
        break;
    case REALLOC:
        alloc_realloc(bug.arena, bug.block, 1);
        break;
    case CHECK:
        alloc_arena_check(bug.arena);
        break;
    case RESET:
        alloc_arena_reset(bug.arena);
        break;
    case TRIM:
        alloc_arena_trim(bug.arena);
        break;
    case CHURN:
        for (int i = 0; i < 17; i++)
            alloc_free(bug.arena, alloc_malloc(bug.arena, MIB));
        break;
    case DESTROY:
        alloc_arena_destroy(bug.arena);
    }
}

static void expect_report(struct bug bug)
{
    struct ending ending = in_child(commit_bug, &bug);
    char expected[200];
    snprintf(expected, sizeof expected,
             "liballoc: %s: %p\n    at offset %td of a block of %zu bytes\n    allocated at /",
             bug.cause, (void *)(bug.block + bug.offset), bug.offset, bug.size);
    cr_expect(ending.aborted && strstr(ending.said, expected) == ending.said, "call %d said: %s",
              bug.call, ending.said);
}

TestBothModes(debug, a_byte_past_either_end)
{
    static const enum call calls[] = {FREE, REALLOC, CHECK, RESET, DESTROY};
    alloc_arena *arena = new_arena(0, mode | ALLOC_DEBUG);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        char *block = alloc_aligned(arena, (size_t)1 << 2 * i, sizes[i]);
        cr_assert_eq(alloc_usable_size(arena, block), sizes[i]);
        for (size_t j = 0; j < COUNT(calls); j++) {
            expect_report((struct bug){arena, block, sizes[i], (ptrdiff_t)sizes[i], 1, calls[j],
                                       "write past the end of a block"});
            expect_report((struct bug){arena, block, sizes[i], -1, 1, calls[j],
                                       "write before the start of a block"});
        }
        alloc_free(arena, block);
    }
    finish(arena);
}

Test(debug, a_long_overflow_is_blamed_on_its_own_block)
{
    alloc_arena *arena = new_arena(0, ALLOC_DEBUG);
    char *block = new_block(arena, 10);
    alloc_free(arena, new_block(arena, 10));
    expect_report((struct bug){arena, block, 10, 10, 100, TRIM, "write past the end of a block"});
    alloc_free(arena, block);
    finish(arena);
}

Test(debug, a_write_that_jumps_the_guard_and_hits_the_record)
{
    static const enum call calls[] = {FREE, CHECK, RESET, DESTROY};
    alloc_arena *arena = new_arena(0, ALLOC_DEBUG);
    char *block = new_block(arena, 10);
    ptrdiff_t offset = -(ptrdiff_t)guard_lead(BLOCK_ALIGN);
    for (size_t i = 0; i < COUNT(calls); i++) {
        struct bug bug = {arena, block, 10, offset, sizeof(void *), calls[i], NULL};
        struct ending ending = in_child(commit_bug, &bug);
        cr_expect(ending.aborted && strstr(ending.said, "over its record"), "%s", ending.said);
    }
    alloc_free(arena, block);
    finish(arena);
}

extern void __sanitizer_set_report_path(const char *path) __attribute__((weak));

static void free_block(const void *argument)
{
    const struct bug *bug = argument;
    /* Under AddressSanitizer the refusal comes with a stack trace, which is no finding. */
    if (__sanitizer_set_report_path)
        __sanitizer_set_report_path("stderr");
    alloc_free(bug->arena, bug->block);
}

Test(debug, a_wrong_free_names_its_caller)
{
    alloc_arena *arena = new_arena(0, ALLOC_DEBUG);
    char *live = new_block(arena, 10);
    char *gone = new_block(arena, 10);
    alloc_free(arena, gone);
    alloc_arena_trim(arena); /* out of the quarantine */
    const struct bug bugs[] = {
        {arena, live + 1, .cause = "liballoc: pointer into a block"},
        {arena, gone, .cause = "liballoc: double free"},
        {arena, (char *)&live, .cause = "liballoc: pointer that this arena never gave out"},
    };
    for (size_t i = 0; i < COUNT(bugs); i++) {
        struct ending ending = in_child(free_block, &bugs[i]);
        cr_expect(ending.aborted && strstr(ending.said, bugs[i].cause) &&
                      strstr(ending.said, "passed in at /"),
                  "%s", ending.said);
    }
    alloc_free(arena, live);
    finish(arena);
}

TestBothModes(debug, a_write_after_free_realloc_or_reset)
{
    static const enum call calls[] = {CHECK, TRIM, CHURN, DESTROY};
    alloc_arena *arena = new_arena(0, mode | ALLOC_DEBUG);
    for (size_t i = 1; i < COUNT(sizes); i++) {
        char *block = new_block(arena, sizes[i]);
        if (i % 3 == 0)
            alloc_free(arena, block);
        else if (i % 3 == 1)
            alloc_free(arena, alloc_realloc(arena, block, sizes[i]));
        else
            alloc_arena_reset(arena);
        for (size_t j = 0; j < COUNT(calls); j++)
            expect_report((struct bug){arena, block, sizes[i], (ptrdiff_t)sizes[i] - 1, 1, calls[j],
                                       "write after free"});
    }
    finish(arena);
}

Test(debug, the_quarantine_gives_way_and_counts_as_free)
{
    static char buffer[MIB];
    alloc_arena *arenas[] = {new_arena(MIB, ALLOC_DEBUG),
                             alloc_arena_create_in(buffer, MIB, ALLOC_DEBUG)};
    for (size_t i = 0; i < COUNT(arenas); i++) {
        for (int round = 0; round < 3; round++) {
            for (int j = 0; j < 1000; j++)
                alloc_free(arenas[i], new_block(arenas[i], 1000));
            cr_assert_eq(alloc_arena_stats(arenas[i]).in_use, 0);
            alloc_free(arenas[i], new_block(arenas[i], 950 * KIB));
        }
        cr_assert(!alloc_malloc(arenas[i], MIB) && errno == ENOMEM);
        finish(arenas[i]);
    }
}

static void *churn(void *arena)
{
    struct rng rng = rng_start(0);
    for (int i = 0; i < 5000; i++) {
        size_t size = 1 + random_size(&rng, 14);
        char *block = alloc_calloc(arena, size, 1);
        require(block && is_filled(block, size, 0));
        block = alloc_realloc(arena, memset(block, 'x', size), 2 * size);
        require(block && is_filled(block, size, 'x'));
        alloc_free(arena, block);
    }
    return NULL;
}

Test(debug, threads_share_an_arena)
{
    alloc_arena *arena = new_arena(4 * MIB, ALLOC_DEBUG | ALLOC_PER_THREAD | ALLOC_HUGE_PAGES);
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT(threads); i++)
        threads[i] = start_thread(churn, arena);
    for (size_t i = 0; i < COUNT(threads); i++)
        join_thread(threads[i]);
    finish(arena);
}
