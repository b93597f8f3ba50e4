/* The threads of a run. They start when first needed and sleep between tasks. */
#ifndef WSORT_TEAM_H
#define WSORT_TEAM_H

#include "base/stats.h"

#include <pthread.h>
#include <stdbool.h>

enum { TEAM_MOST = 256 };

struct team {
    struct meter *meter;
    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t posted, finished;
    void (*task)(void *);
    void *argument;
    unsigned vacancies; /* how many more threads may join the task */
    unsigned busy;
    bool dismissed;
    unsigned started;
    pthread_t threads[TEAM_MOST - 1];
};

#define TEAM_INITIALIZER(its_meter)                                                                \
    {                                                                                              \
        .meter = (its_meter), .lock = PTHREAD_MUTEX_INITIALIZER,                                   \
        .posted = PTHREAD_COND_INITIALIZER, .finished = PTHREAD_COND_INITIALIZER                   \
    }

/* Runs the task on the calling thread and on up to `workers` - 1 others, and waits for all of them.
 * A task takes work until none is left, so it needs none of the others to start. */
void team_run(struct team *team, unsigned workers, void (*task)(void *), void *argument);

void team_dismiss(struct team *team);

/* pthread_create, with a small stack. */
bool thread_start(pthread_t *thread, void *(*body)(void *), void *argument);

#endif
