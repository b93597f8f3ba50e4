/* The use of an arena, or of its blocks, after its destroy; and ALLOC_DEBUG in the environment. */
#include "base/tools.h"
#include "fixture.h"

static void expect_report(void (*call)(const void *), const void *argument, const char *report)
{
    struct ending ending = in_child(call, argument);
    cr_expect(ending.aborted && strstr(ending.said, report), "it said: %s", ending.said);
}

/* ASan would report these itself, before liballoc could. */
static void skip_under_asan(void)
{
    if (tool_is_watching())
        cr_skip_test("the memory is poisoned");
}

enum call { DESTROY, RESET, MALLOC, FREE, REALLOC, CHILD, DEFER, OWNS, STATS, CALLS };

struct late_call {
    unsigned flags;
    bool by_parent;
    enum call call;
};

static void call_after_destroy(const void *argument)
{
    const struct late_call *late = argument;
    alloc_arena *parent = new_arena(0, 0);
    alloc_arena *arena = alloc_arena_create_child(parent, 0, late->flags);
    earn_runs(arena, 10);
    char *block = new_block(arena, 10);
    alloc_free(arena, block);
    alloc_arena_destroy(late->by_parent ? parent : arena);
    switch (late->call) {
    case DESTROY:
        alloc_arena_destroy(arena);
        break;
    case RESET:
        alloc_arena_reset(arena);
        break;
    case MALLOC:
        alloc_malloc(arena, 10);
        break;
    case FREE:
        alloc_free(arena, block);
        break;
    case REALLOC:
        alloc_realloc(arena, block, 20);
        break;
    case CHILD:
        alloc_arena_create_child(arena, 0, 0);
        break;
    case DEFER:
        alloc_arena_defer(arena, free, NULL);
        break;
    case OWNS:
        alloc_arena_owns(arena, block);
        break;
    default:
        alloc_arena_stats(arena);
    }
}

Test(destroyed, a_second_destroy_or_any_other_call_is_stopped)
{
    skip_under_asan();
    static const unsigned modes[] = {0, ALLOC_PER_THREAD, ALLOC_DEBUG};
    for (size_t i = 0; i < 2 * COUNT(modes); i++)
        for (enum call call = DESTROY; call < CALLS; call++)
            expect_report(call_after_destroy, &(struct late_call){modes[i / 2], i % 2, call},
                          "liballoc: arena that was destroyed");
}

static void write_after_destroy(const void *size)
{
    alloc_arena *arena = new_arena(0, ALLOC_DEBUG);
    char *block = new_block(arena, *(const size_t *)size);
    alloc_arena_destroy(arena);
    *block = 1;
    for (int i = 0; i < 1000; i++)
        alloc_arena_destroy(new_arena(0, ALLOC_DEBUG));
}

static const size_t sizes[] = {1, 5000, 200000};

Test(destroyed, the_debug_mode_finds_a_write_to_a_block)
{
    skip_under_asan();
    for (size_t i = 0; i < COUNT(sizes); i++)
        expect_report(write_after_destroy, &sizes[i], "write after the arena was destroyed");
}

#ifdef ALLOC_ASAN
TestBothModes(destroyed, asan_sees_the_arena_and_its_blocks_as_poisoned)
{
    for (size_t i = 0; i < COUNT(sizes); i++) {
        alloc_arena *arena = alloc_arena_create(0, mode);
        char *block = new_block(arena, sizes[i]);
        cr_assert(!__asan_address_is_poisoned(block));
        alloc_arena_destroy(arena);
        alloc_arena *next = alloc_arena_create(0, mode);
        new_block(next, sizes[i]);
        cr_assert(__asan_address_is_poisoned(block) && __asan_address_is_poisoned(arena));
        alloc_arena_destroy(next);
    }
}
#endif

enum origin { GROWING, IN_BUFFER, OF_PARENT, ORIGINS };

struct overflow {
    const char *setting;
    enum origin origin;
};

static void overflow_a_block(const void *argument)
{
    static char buffer[4 * KIB];
    const struct overflow *overflow = argument;
    setenv("ALLOC_DEBUG", overflow->setting, 1);
    alloc_arena *arena = overflow->origin == IN_BUFFER
                             ? alloc_arena_create_in(buffer, sizeof buffer, 0)
                             : alloc_arena_create(0, 0);
    if (overflow->origin == OF_PARENT)
        arena = alloc_arena_create_child(arena, 0, ALLOC_PER_THREAD);
    char *block = new_block(arena, 5);
    block[5] = 1;
    alloc_free(arena, block);
}

Test(environment, alloc_debug_covers_every_kind_of_arena)
{
    skip_under_asan();
    for (enum origin origin = GROWING; origin < ORIGINS; origin++) {
        expect_report(overflow_a_block, &(struct overflow){"1", origin}, "a block of 5 bytes");
        cr_expect(!in_child(overflow_a_block, &(struct overflow){"0", origin}).aborted);
    }
}
