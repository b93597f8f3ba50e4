/*
 * APR's pools as a server uses them for speed: each is a subpool of its thread's parent, which has
 * an allocator of its own. That has a mutex only if another thread is to destroy the pools.
 */
#include "workloads.h"

#include <apr_allocator.h>
#include <apr_general.h>
#include <apr_pools.h>
#include <apr_thread_mutex.h>

static _Thread_local apr_pool_t *parent;

static void check(apr_status_t status)
{
    char cause[100];
    if (status != APR_SUCCESS)
        errx(EXIT_FAILURE, "APR: %s", apr_strerror(status, cause, sizeof cause));
}

static void pool_prepare_thread(bool shared)
{
    apr_allocator_t *allocator = NULL;
    check(apr_allocator_create(&allocator));
    check(apr_pool_create_unmanaged_ex(&parent, NULL, allocator));
    if (shared) {
        apr_thread_mutex_t *mutex = NULL;
        check(apr_thread_mutex_create(&mutex, APR_THREAD_MUTEX_DEFAULT, parent));
        apr_allocator_mutex_set(allocator, mutex);
    }
}

static void *pool_create(void)
{
    apr_pool_t *pool = NULL;
    return apr_pool_create(&pool, parent) == APR_SUCCESS ? pool : NULL;
}

static void *pool_alloc(void *pool, size_t size)
{
    return apr_palloc(pool, size);
}

static void *pool_reset(void *pool)
{
    apr_pool_clear(pool);
    return pool;
}

static void pool_destroy(void *pool)
{
    apr_pool_destroy(pool);
}

int main(int argc, char **argv)
{
    check(apr_initialize());
    return run_workload(argc, argv);
}
