#include "base/thread_pool.h"

#include "base/size.h"

#include <sched.h>

/* This is far more than the deepest quicksort needs, yet takes little of a limited address
 * space. */
#define STACK_SIZE (512 * KIB)

static void *worker_main(void *argument)
{
    struct thread_pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (pool->threads_wanted == 0) {
            pthread_cond_wait(&pool->posted, &pool->lock);
            continue;
        }
        pool->threads_wanted--;
        pool->busy++;
        pthread_mutex_unlock(&pool->lock);
        pool->task(pool->argument);
        pthread_mutex_lock(&pool->lock);
        pool->threads_wanted = 0;
        if (--pool->busy == 0)
            pthread_cond_signal(&pool->finished);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

bool thread_start(pthread_t *thread, void *(*body)(void *), void *argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    bool started = pthread_create(thread, &attributes, body, argument) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

/* A scheduler may leave a new thread waiting behind its busy creator for milliseconds. This moves
 * it to another CPU, and then lets it run anywhere again. A failure only costs that time. */
static void move_to_other_cpu(pthread_t thread)
{
    cpu_set_t allowed;
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    cpu_set_t others = allowed;
    CPU_CLR((size_t)here, &others);
    if (pthread_setaffinity_np(thread, sizeof others, &others) == 0)
        pthread_setaffinity_np(thread, sizeof allowed, &allowed);
}

void thread_pool_enlarge(struct thread_pool *pool, unsigned workers)
{
    pthread_mutex_lock(&pool->lock);
    unsigned more = workers > pool->invited ? workers - pool->invited : 0;
    pool->invited += more;
    pool->threads_wanted += more;
    pthread_mutex_unlock(&pool->lock);
    if (more == 0)
        return;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_lock(&pool->start_lock);
    /* A thread that cannot start only makes the run slower. */
    while (pool->started < workers - 1 &&
           thread_start(&pool->threads[pool->started], worker_main, pool))
        move_to_other_cpu(pool->threads[pool->started++]);
    pthread_mutex_unlock(&pool->start_lock);
}

void thread_pool_run(struct thread_pool *pool, unsigned workers, void (*task)(void *),
                     void *argument)
{
    uint64_t begun = pool->stats->timing ? clock_nanoseconds() : 0;
    pool->task = task;
    pool->argument = argument;
    pool->invited = 1;
    thread_pool_enlarge(pool, workers);
    task(argument);

    pthread_mutex_lock(&pool->lock);
    pool->threads_wanted = 0;
    while (pool->busy > 0)
        pthread_cond_wait(&pool->finished, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    if (pool->stats->timing)
        pool->stats->in_parallel += clock_nanoseconds() - begun;
}

void thread_pool_stop(struct thread_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_broadcast(&pool->posted);
    while (pool->started > 0)
        pthread_join(pool->threads[--pool->started], NULL);
}
