/* The threads of a run. They start when first needed and sleep between tasks. */
#ifndef WSORT_THREAD_POOL_H
#define WSORT_THREAD_POOL_H

#include "base/stats.h"

#include <pthread.h>
#include <stdbool.h>

enum { THREADS_MOST = 256 };

struct thread_pool {
    struct stats *stats;
    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t posted, finished;
    void (*task)(void *);
    void *argument;
    unsigned threads_wanted; /* how many more threads may join the task */
    unsigned busy;
    bool stopping;
    unsigned started;
    pthread_t threads[THREADS_MOST - 1];
};

#define THREAD_POOL_INITIALIZER(its_stats)                                                         \
    {                                                                                              \
        .stats = (its_stats), .lock = PTHREAD_MUTEX_INITIALIZER,                                   \
        .posted = PTHREAD_COND_INITIALIZER, .finished = PTHREAD_COND_INITIALIZER                   \
    }

/* Runs the task on the calling thread and on up to `workers` - 1 others, and waits for all of them.
 * A task takes work until none is left, so it needs none of the others to start. */
void thread_pool_run(struct thread_pool *pool, unsigned workers, void (*task)(void *),
                     void *argument);

void thread_pool_stop(struct thread_pool *pool);

/* pthread_create, with a small stack. */
bool thread_start(pthread_t *thread, void *(*body)(void *), void *argument);

#endif
