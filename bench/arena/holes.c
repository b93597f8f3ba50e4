/*
 * holes COUNT: prints the nanoseconds that a mutex arena takes to find a block that lies past
 * COUNT smaller holes. The arena lives in one buffer, so that address order is allocation order.
 */
#include "measure.h"

#include <alloc.h>

enum { LARGEST_HOLE = 128, WANTED = 256, FENCE = 16 };
enum { ROOM_PER_HOLE = 256 }; /* the hole, its fence and their headers */
enum { TARGETS = 256, ROUNDS = 2000 };

/* A block with a neighbour that stays, so that it merges with nothing when it is freed. */
static void *fenced_block(alloc_arena *arena, size_t size)
{
    void *block = or_die(alloc_malloc(arena, size));
    or_die(alloc_malloc(arena, FENCE));
    return block;
}

static void free_all(alloc_arena *arena, void **blocks, size_t count)
{
    for (size_t i = 0; i < count; i++)
        alloc_free(arena, blocks[i]);
}

/* Frees the targets and finds each again. Only the finding is timed. */
static long long time_one_round(alloc_arena *arena, void **targets)
{
    free_all(arena, targets, TARGETS);
    long long started = nanoseconds_now();
    for (size_t i = 0; i < TARGETS; i++)
        if (alloc_malloc(arena, WANTED) != targets[i])
            errx(EXIT_FAILURE, "the arena did not return the first block that fits");
    return nanoseconds_now() - started;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: holes COUNT");
    size_t count = parse_count(argv[1]);
    start_idle_thread();

    size_t size = count * ROOM_PER_HOLE + 4 * MIB;
    void *buffer = or_die(malloc(size));
    alloc_arena *arena = or_die(alloc_arena_create_in(buffer, size, 0));
    void **holes = or_die(calloc(count, sizeof *holes));
    void *targets[TARGETS];
    uint64_t seed = 5;
    for (size_t i = 0; i < count; i++)
        holes[i] = fenced_block(arena, between(&seed, 16, LARGEST_HOLE));
    for (size_t i = 0; i < TARGETS; i++)
        targets[i] = fenced_block(arena, WANTED);
    free_all(arena, holes, count);

    long long elapsed = 0;
    for (int round = 0; round < ROUNDS; round++)
        elapsed += time_one_round(arena, targets);
    alloc_arena_destroy(arena);
    free(holes);
    free(buffer);

    report("time", (double)elapsed / ROUNDS / TARGETS);
    return 0;
}
