#include "team.h"

#include "size.h"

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

/* A thread that cannot start only makes the run slower. */
static void hire(struct team *team, unsigned threads)
{
    pthread_attr_t attributes;
    if (team->started >= threads || pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    while (team->started < threads &&
           pthread_create(&team->threads[team->started], &attributes, serve, team) == 0)
        team->started++;
    pthread_attr_destroy(&attributes);
}

void team_run(struct team *team, unsigned workers, void (*task)(void *), void *argument)
{
    pthread_mutex_lock(&team->lock);
    team->task = task;
    team->argument = argument;
    team->vacancies = workers - 1;
    pthread_mutex_unlock(&team->lock);
    if (workers > 1)
        pthread_cond_broadcast(&team->posted);
    hire(team, workers - 1);

    task(argument);

    pthread_mutex_lock(&team->lock);
    team->vacancies = 0;
    while (team->busy > 0)
        pthread_cond_wait(&team->finished, &team->lock);
    pthread_mutex_unlock(&team->lock);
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
