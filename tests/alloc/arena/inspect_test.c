/* What alloc_arena_check and alloc_arena_print make of a damaged arena. */
#include "arena/arena.h"
#include "fixture.h"

#include <stdio.h>

static void print(const void *arena)
{
    alloc_arena_print((alloc_arena *)arena);
}

static void expect_line(alloc_arena *arena, const void *block, const char *text)
{
    char line[200];
    snprintf(line, sizeof line, "\n  %p %s", block, text);
    struct ending ending = in_child(print, arena);
    cr_expect(!ending.aborted && strstr(ending.said, line), "no%s\nin\n%s", line, ending.said);
}

/* The damage is undone afterwards. */
static void expect_problem(alloc_arena *arena, void *byte, unsigned char bits, const char *problem)
{
    *(unsigned char *)byte ^= bits;
    const char *found = alloc_arena_check(arena);
    cr_expect_str_eq(found ? found : "nothing", problem);
    *(unsigned char *)byte ^= bits;
}

Test(inspect, check_names_damage_to_the_books)
{
    alloc_arena *arena = new_arena(0, ALLOC_PER_THREAD);
    earn_runs(arena, 48);
    char *small = new_block(arena, 48);
    struct run *run = pool_run(arena_pool(arena), small);
    expect_problem(arena, &arena->core.in_use, 0x10, "the statistics disagree with the blocks");
    expect_problem(arena, run_state(run, small), 0x0f, "a small block's state is overwritten");
    alloc_free(arena, small);
    finish(arena);
}

Test(inspect, print_marks_a_damaged_header_or_seal)
{
    cr_expect_str_empty(in_child(print, NULL).said);
    alloc_arena *arena = new_arena(0, 0);
    char *hole = new_block(arena, 48);
    char *block = new_block(arena, 48);
    alloc_free(arena, hole);
    expect_line(arena, hole, "free 48\n");
    expect_line(arena, block, "used 48\n");
    hole[0] ^= 1;
    expect_line(arena, hole, "free 48, DAMAGED\n");
    block[-1] ^= 1;
    expect_line(arena, block, "DAMAGED header; the rest is left out\n");
    alloc_arena_destroy(arena);
}

Test(inspect, print_shows_the_quarantine_and_a_lost_record)
{
    alloc_arena *arena = new_arena(0, ALLOC_DEBUG);
    char *block = new_block(arena, 5);
    alloc_free(arena, block);
    expect_line(arena, block, "quarantined 5, allocated at 0x");

    char *record = block - guard_lead(BLOCK_ALIGN);
    tool_show(record, 1);
    *record ^= 1;
    expect_line(arena, record, "DAMAGED record\n");
    *record ^= 1;
    finish(arena);
}
