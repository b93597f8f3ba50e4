/* talloc's pools. Blocks that do not fit in a pool's own memory come from malloc. */
#include "workloads.h"

#include <talloc.h>

enum { POOL_SIZE = 8 * KIB }; /* as a new APR pool */

static void pool_prepare_thread(bool shared)
{
    (void)shared;
}

static void *pool_create(void)
{
    return talloc_pool(NULL, POOL_SIZE);
}

static void *pool_alloc(void *pool, size_t size)
{
    return talloc_size(pool, size);
}

static void *pool_reset(void *pool)
{
    talloc_free_children(pool);
    return pool;
}

static void pool_destroy(void *pool)
{
    talloc_free(pool);
}

int main(int argc, char **argv)
{
    return run_workload(argc, argv);
}
