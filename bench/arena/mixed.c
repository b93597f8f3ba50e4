/* mixed malloc|mutex|per-thread: prints the nanoseconds that random malloc and free take in all. */
#include "measure.h"
#include "mix.h"

#include <alloc.h>
#include <string.h>

static alloc_arena *arena;

static void *arena_malloc(size_t size)
{
    return alloc_malloc(arena, size);
}

static void arena_free(void *block)
{
    alloc_free(arena, block);
}

static uint64_t mix_in_arena(unsigned flags)
{
    arena = or_die(alloc_arena_create(0, flags));
    uint64_t sum = mix(arena_malloc, arena_free);
    alloc_arena_destroy(arena);
    return sum;
}

static uint64_t mix_in(const char *entrant)
{
    if (strcmp(entrant, "malloc") == 0)
        return mix(malloc, free);
    if (strcmp(entrant, "mutex") == 0)
        return mix_in_arena(0);
    if (strcmp(entrant, "per-thread") == 0)
        return mix_in_arena(ALLOC_PER_THREAD);
    errx(2, "usage: mixed malloc|mutex|per-thread");
}

int main(int argc, char **argv)
{
    start_idle_thread();
    long long started = nanoseconds_now();
    uint64_t sum = mix_in(argc == 2 ? argv[1] : "");
    report("time", (double)(nanoseconds_now() - started));
    report("checksum", (uint32_t)sum);
    return 0;
}
