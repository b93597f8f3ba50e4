/* liballoc's arenas. The first argument is the mode: mutex or per-thread. */
#include "workloads.h"

#include <alloc.h>

static unsigned flags;

static void pool_prepare_thread(bool shared)
{
    (void)shared;
}

static void *pool_create(void)
{
    return alloc_arena_create(0, flags);
}

static void *pool_alloc(void *pool, size_t size)
{
    return alloc_malloc(pool, size);
}

static void *pool_reset(void *pool)
{
    alloc_arena_reset(pool);
    return pool;
}

static void pool_destroy(void *pool)
{
    alloc_arena_destroy(pool);
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "per-thread") == 0)
        flags = ALLOC_PER_THREAD;
    else if (argc < 2 || strcmp(argv[1], "mutex") != 0)
        errx(2, "usage: %s mutex|per-thread WORKLOAD COUNT", argv[0]);
    return run_workload(argc - 1, argv + 1);
}
