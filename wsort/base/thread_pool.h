/* A pool of worker threads, which start when first needed and sleep between tasks. */
#ifndef WSORT_THREAD_POOL_H
#define WSORT_THREAD_POOL_H

#include "base/stats.h"

#include <pthread.h>
#include <stdbool.h>

enum { THREADS_MOST = 256 };

struct thread_pool {
    struct stats *stats;
    pthread_mutex_t lock; /* guards all down to `stopping` */
    pthread_cond_t posted, finished;
    void (*task)(void *);
    void *argument;
    unsigned invited;        /* workers, the caller among them */
    unsigned threads_wanted; /* how many more threads may join the task */
    unsigned busy;
    bool stopping;
    pthread_mutex_t
        start_lock; /* guards the rest, so that new threads need not wait for each other */
    unsigned started;
    pthread_t threads[THREADS_MOST - 1];
};

#define THREAD_POOL_INITIALIZER(its_stats)                                                         \
    {                                                                                              \
        .stats = (its_stats), .lock = PTHREAD_MUTEX_INITIALIZER,                                   \
        .start_lock = PTHREAD_MUTEX_INITIALIZER, .posted = PTHREAD_COND_INITIALIZER,               \
        .finished = PTHREAD_COND_INITIALIZER                                                       \
    }

/* Runs the task on the calling thread and on up to `workers` - 1 others, and waits for all of them.
 * The task must take work until none is left, because the other threads may never start. */
void thread_pool_run(struct thread_pool *pool, unsigned workers, void (*task)(void *),
                     void *argument);

/* Lets the task that calls it have so many workers, if it has fewer. */
void thread_pool_enlarge(struct thread_pool *pool, unsigned workers);

void thread_pool_stop(struct thread_pool *pool);

/* Starts a thread with a small stack. Returns whether it started. */
bool thread_start(pthread_t *thread, void *(*body)(void *), void *argument);

#endif
