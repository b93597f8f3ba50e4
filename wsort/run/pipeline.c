#include "run/pipeline.h"

#include "run/load.h"
#include "run/merge.h"
#include "run/pass.h"
#include "write/in_place.h"

static bool open_second(struct scatter *second, const struct order *order,
                        const struct scatter *first)
{
    struct job *job = first->job;
    struct plan plan = plan_for_relay(job, first->bytes);
    struct bucket model = {0};
    if (plan.buckets > 1 && !relay_predict(first, order, plan.samples, &model))
        return false;
    bool opened = scatter_open(second, job, order, plan, model.chain.words > 0 ? &model : NULL);
    bucket_free(job, &model);
    return opened;
}

/* Sorts the buckets of `first`, and relays their words to `second`. */
static bool run_first_pass(struct pass pass, struct scatter *first, struct scatter *second)
{
    pass.relay_count = second->plan.workers;
    pass.relays = job_malloc(pass.job, pass.relay_count * sizeof *pass.relays);
    if (!pass.relays)
        return false;
    for (size_t i = 0; i < pass.relay_count; i++)
        pass.relays[i] = (struct relay){.scatter = second};
    bool done = pass_run(&pass, first);
    for (size_t i = 0; done && i < pass.relay_count; i++)
        done = relay_close(&pass.relays[i]);
    job_free(pass.job, pass.relays);
    return done;
}

/* Progress counts each word once for each pass. */
static bool run_passes(struct pass pass, struct scatter *first)
{
    struct job *job = pass.job;
    bool twice = has_two_passes(job->options);
    stats_add(&job->stats, WORDS_TO_SORT, twice ? 2 * first->words : first->words);
    if (!twice)
        return pass_run(&pass, first);
    const struct order order = order_for_second_pass(job->order, job->options->by_count);
    struct scatter second;
    if (!open_second(&second, &order, first) || !run_first_pass(pass, first, &second) ||
        !scatter_close(&second))
        return false;
    /* The words that the first pass has dropped need no more sorting. */
    stats_add(&job->stats, WORDS_SORTED, first->words - second.words);
    pass.order = &order;
    return pass_run(&pass, &second);
}

bool pipeline_run(struct job *job, struct output *output)
{
    struct thread_pool pool = THREAD_POOL_INITIALIZER(&job->stats);
    struct pass pass = {.job = job, .order = job->order, .pool = &pool, .output = output};
    struct scatter scatter;
    bool done = (job->options->action == MERGE ? merge_load(job, &scatter)
                                               : load_run(job, &pool, &scatter)) &&
                in_place_allow_writing(job, output->name) && run_passes(pass, &scatter);
    thread_pool_stop(&pool);
    return done;
}
