/* mimalloc's heaps. One cannot be emptied, nor be destroyed by another thread. */
#include "workloads.h"

#include <mimalloc.h>

static void pool_prepare_thread(bool shared)
{
    (void)shared;
}

static void *pool_create(void)
{
    return mi_heap_new();
}

static void *pool_alloc(void *pool, size_t size)
{
    return mi_heap_malloc(pool, size);
}

static void *pool_reset(void *pool)
{
    mi_heap_destroy(pool);
    return or_die(mi_heap_new());
}

static void pool_destroy(void *pool)
{
    mi_heap_destroy(pool);
}

int main(int argc, char **argv)
{
    return run_workload(argc, argv);
}
