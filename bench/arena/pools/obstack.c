/* glibc's obstacks. */
#include "workloads.h"

#include <obstack.h>

#define obstack_chunk_alloc malloc
#define obstack_chunk_free free

struct pool {
    struct obstack stack;
    void *bottom; /* freeing back to this keeps the first chunk */
};

static void pool_prepare_thread(bool shared)
{
    (void)shared;
}

static void *pool_create(void)
{
    struct pool *pool = malloc(sizeof *pool);
    if (pool) {
        obstack_init(&pool->stack);
        pool->bottom = obstack_alloc(&pool->stack, 0);
    }
    return pool;
}

static void *pool_alloc(void *pool, size_t size)
{
    return obstack_alloc(&((struct pool *)pool)->stack, (int)size);
}

static void *pool_reset(void *pool)
{
    struct pool *self = pool;
    obstack_free(&self->stack, self->bottom);
    return pool;
}

static void pool_destroy(void *pool)
{
    obstack_free(&((struct pool *)pool)->stack, NULL);
    free(pool);
}

int main(int argc, char **argv)
{
    return run_workload(argc, argv);
}
