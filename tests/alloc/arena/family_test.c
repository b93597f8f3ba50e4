/* Children, cleanups and alloc_arena_owns. */
#include "fixture.h"

enum { MANY = 100000 };

static alloc_arena *new_child(alloc_arena *parent, size_t limit, unsigned flags)
{
    alloc_arena *child = alloc_arena_create_child(parent, limit, flags);
    require(child);
    return child;
}

/* Returns the bytes that it got. */
static size_t fill(alloc_arena *arena)
{
    size_t bytes = 0;
    while (alloc_malloc(arena, 1000))
        bytes += 1000;
    require(errno == ENOMEM);
    return bytes;
}

static char notes[16];

static void note(void *text)
{
    require(strlen(notes) + 1 < sizeof notes);
    notes[strlen(notes)] = *(const char *)text;
}

/* The text is one of the arena's blocks. */
static void defer_note(alloc_arena *arena, const char *text)
{
    require(alloc_arena_defer(arena, note, alloc_strdup(arena, text)) == 0);
}

static void count_call(void *count)
{
    ++*(size_t *)count;
}

Test(family, a_child_needs_a_parent_and_known_flags)
{
    alloc_arena *parent = new_arena(0, 0);
    cr_assert(!alloc_arena_create_child(NULL, 0, 0) && errno == EINVAL);
    errno = 0;
    cr_assert(!alloc_arena_create_child(parent, 0, 0x80) && errno == EINVAL);
    finish(parent);
}

TestBothModes(family, cleanups_run_once_children_first_and_the_latest_first)
{
    alloc_arena *root = new_arena(0, mode);
    defer_note(root, "f");
    alloc_arena *elder = new_child(root, 0, mode);
    alloc_arena *younger = new_child(root, 0, mode);
    defer_note(younger, "a");
    defer_note(new_child(elder, 0, mode), "b");
    defer_note(elder, "d");
    defer_note(elder, "c");
    defer_note(root, "e");
    alloc_arena_reset(root);
    cr_assert_str_eq(notes, "abcdef");

    cr_assert_eq(live_blocks(elder), 0);
    defer_note(elder, "h");
    defer_note(younger, "g");
    alloc_arena_destroy(younger);
    cr_assert_str_eq(notes, "abcdefg");
    finish(root);
}

static void require_one_block(void *arena)
{
    require(live_blocks(arena) == 1);
    note("x");
}

TestBothModes(family, a_parents_cleanup_still_finds_its_childs_blocks)
{
    alloc_arena *root = new_arena(0, mode);
    alloc_arena *child = new_child(root, 0, mode);
    for (int round = 0; round < 2; round++) {
        new_block(child, 10);
        require(alloc_arena_defer(root, require_one_block, child) == 0);
        (round == 0 ? alloc_arena_reset : alloc_arena_destroy)(root);
    }
    cr_assert_str_eq(notes, "xx");
}

static void destroy(void *arena)
{
    alloc_arena_destroy(arena);
}

static void add_more(void *arena)
{
    defer_note(new_child(arena, 0, 0), "c");
    defer_note(arena, "b");
}

TestBothModes(family, a_cleanup_may_allocate_defer_and_create_or_destroy_a_child)
{
    alloc_arena *root = new_arena(0, mode);
    alloc_arena *elder = new_child(root, 0, mode);
    alloc_arena *younger = new_child(root, 0, mode);
    defer_note(elder, "a");
    require(alloc_arena_defer(younger, destroy, elder) == 0);
    require(alloc_arena_defer(root, destroy, younger) == 0);
    require(alloc_arena_defer(root, add_more, root) == 0);
    alloc_arena_reset(root);
    cr_assert_str_eq(notes, "abc");
    finish(root);
}

Test(family, a_full_arena_refuses_a_cleanup_and_keeps_the_others)
{
    alloc_arena *arena = new_arena(10000, 0);
    size_t deferred = 0;
    size_t calls = 0;
    while (alloc_arena_defer(arena, count_call, &calls) == 0)
        deferred++;
    cr_assert(errno == ENOMEM && deferred > 100);
    alloc_arena_destroy(arena);
    cr_assert_eq(calls, deferred);
}

static void share_a_limit(alloc_arena *root, unsigned mode)
{
    alloc_arena *child = new_child(root, 0, mode);
    size_t small = fill(new_child(child, MIB / 4, mode));
    size_t rest = fill(new_child(child, 8 * MIB, mode));
    cr_assert(small > MIB / 8 && small <= MIB / 4, "%zu bytes", small);
    cr_assert(small + rest > MIB / 4 * 3 && small + rest <= MIB, "%zu bytes", rest);
    cr_assert_null(alloc_malloc(root, MIB / 4));
    alloc_arena_destroy(child);
    cr_assert_gt(fill(root), MIB / 4 * 3);
    alloc_arena_destroy(root);
}

TestBothModes(family, descendants_count_against_a_limit)
{
    share_a_limit(new_arena(MIB, mode), mode);
}

TestBothModes(family, descendants_count_against_a_buffer)
{
    static char buffer[MIB];
    share_a_limit(alloc_open_in(buffer, sizeof buffer, mode), mode);
}

Test(family, children_that_come_and_go_cost_their_parent_nothing)
{
    alloc_arena *root = new_arena(100000, 0);
    for (int i = 0; i < 2000; i++) {
        alloc_arena *child = new_child(root, i % 2 == 0 ? 0 : 50000, 0);
        new_block(child, 20000);
        alloc_arena_destroy(child);
    }
    alloc_free(root, new_block(root, 100000 - 64));
    finish(root);
}

static void raise_many(bool deep, size_t limit)
{
    size_t count = UNDER_SANITIZER ? MANY / 10 : MANY;
    size_t calls = 0;
    alloc_arena *root = new_arena(limit, 0);
    alloc_arena *last = root;
    for (size_t i = 0; i < count; i++) {
        last = new_child(deep ? last : root, 0, 0);
        new_block(last, 10);
        require(alloc_arena_defer(last, count_call, &calls) == 0);
    }
    alloc_arena_reset(root);
    cr_assert(calls == count && live_blocks(last) == 0);
    require(alloc_arena_defer(last, count_call, &calls) == 0);
    alloc_arena_destroy(root);
    cr_assert_eq(calls, count + 1);
}

Test(family, deep)
{
    raise_many(true, 0);
    raise_many(true, GIB);
}

Test(family, wide)
{
    raise_many(false, 0);
    raise_many(false, GIB);
}

TestBothModes(family, an_arena_owns_its_blocks_and_no_others)
{
    static const size_t sizes[] = {1, 5000, 3 * MIB, 100 * MIB};
    alloc_arena *parent = new_arena(0, mode);
    alloc_arena *child = new_child(parent, 0, mode);
    earn_runs(parent, 1);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        char *block = new_block(parent, sizes[i]);
        cr_assert(alloc_arena_owns(parent, block) &&
                  alloc_arena_owns(parent, block + sizes[i] - 1));
        cr_assert(!alloc_arena_owns(child, block));
    }
    const void *strangers[] = {NULL, (void *)1, (void *)UINTPTR_MAX, &child, new_block(child, 1)};
    for (size_t i = 0; i < COUNT(strangers); i++)
        cr_assert(!alloc_arena_owns(parent, strangers[i]), "address %zu", i);
    alloc_arena_destroy(parent);
}
