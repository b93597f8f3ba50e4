#include "job/job.h"

#include "base/machine.h"
#include "base/thread_pool.h"
#include "job/budget.h"

bool job_open(struct job *job, uint64_t input_bytes)
{
    const struct options *options = job->options;
    bool small = input_bytes < SMALL_INPUT;
    job->input_bytes = input_bytes;
    job->most_workers = options->parallel;
    if (job->most_workers == 0)
        job->most_workers = small ? 1 : (unsigned)size_min(machine_cpus(""), THREADS_MOST);
    job->budget = budget_choose(options, small, "");
    pthread_mutex_init(&job->spill.lock, NULL);
    return job_open_arena(job);
}
