#include "base/thread_pool.h"

#include "base/size.h"

#include <sched.h>

/* Far more than the deepest quicksort needs, and little beside a limit on address space. */
#define STACK_SIZE (512 * KIB)

static void *serve(void *argument)
{
    struct team *team = argument;
    pthread_mutex_lock(&team->lock);
    while (!team->dismissed) {
        if (team->vacancies == 0) {
            pthread_cond_wait(&team->posted, &team->lock);
            continue;
        }
        team->vacancies--;
        team->busy++;
        pthread_mutex_unlock(&team->lock);
        team->task(team->argument);
        pthread_mutex_lock(&team->lock);
        team->vacancies = 0;
        if (--team->busy == 0)
            pthread_cond_signal(&team->finished);
    }
    pthread_mutex_unlock(&team->lock);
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
static void move_away(pthread_t thread)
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

void team_run(struct team *team, unsigned workers, void (*task)(void *), void *argument)
{
    uint64_t begun = team->meter->timing ? clock_nanoseconds() : 0;
    pthread_mutex_lock(&team->lock);
    team->task = task;
    team->argument = argument;
    team->vacancies = workers - 1;
    pthread_mutex_unlock(&team->lock);
    if (workers > 1)
        pthread_cond_broadcast(&team->posted);
    /* A thread that cannot start only makes the run slower. */
    while (team->started < workers - 1 && thread_start(&team->threads[team->started], serve, team))
        move_away(team->threads[team->started++]);

    task(argument);

    pthread_mutex_lock(&team->lock);
    team->vacancies = 0;
    while (team->busy > 0)
        pthread_cond_wait(&team->finished, &team->lock);
    pthread_mutex_unlock(&team->lock);
    if (team->meter->timing)
        team->meter->in_parallel += clock_nanoseconds() - begun;
}

void team_dismiss(struct team *team)
{
    pthread_mutex_lock(&team->lock);
    team->dismissed = true;
    pthread_mutex_unlock(&team->lock);
    pthread_cond_broadcast(&team->posted);
    while (team->started > 0)
        pthread_join(team->threads[--team->started], NULL);
}
