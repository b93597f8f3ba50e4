#include "team.h"

#include "support.h"

#include <sched.h>
#include <string.h>

size_t cpu_count(void)
{
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) != 0)
        err(EXIT_FAILURE, "sched_getaffinity");
    return CPU_COUNT(&cpus) < 2 ? 2 : (size_t)CPU_COUNT(&cpus);
}

static void *worker_main(void *argument)
{
    struct worker *worker = argument;
    worker->sum = worker->work(worker->number, worker->shared);
    return NULL;
}

void worker_start(struct worker *worker)
{
    int error = pthread_create(&worker->thread, NULL, worker_main, worker);
    if (error)
        errx(EXIT_FAILURE, "cannot start a thread: %s", strerror(error));
}

uint64_t worker_join(struct worker *worker)
{
    pthread_join(worker->thread, NULL);
    return worker->sum;
}

uint64_t run_team(size_t count, uint64_t (*work)(size_t, void *), void *shared)
{
    struct worker *team = or_die(calloc(count, sizeof *team));
    for (size_t i = 0; i < count; i++) {
        team[i] = (struct worker){.number = i, .shared = shared, .work = work};
        worker_start(&team[i]);
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += worker_join(&team[i]);
    free(team);
    return sum;
}
