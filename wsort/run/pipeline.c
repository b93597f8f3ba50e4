#include "run/pipeline.h"

#include "run/load.h"
#include "run/merge.h"
#include "run/pass.h"
#include "write/in_place.h"

/* A second pass sorts labelled words by their bytes, and knows nothing of keys or lists. */
static struct options options_for_labels(const struct options *first)
{
    struct options second = {
        .action = SORT,
        .as_sort = first->as_sort,
        .line_end = first->line_end,
        .reverse = first->reverse,
        .count = first->count,
        .temporary_count = first->temporary_count,
    };
    memcpy(second.temporary_folders, first->temporary_folders, sizeof second.temporary_folders);
    return second;
}

static bool open_second(struct scatter *second, const struct scatter *first, struct label label)
{
    struct job *job = first->job;
    struct plan plan = plan_for_relay(job, first->bytes + first->words * label_size(label) / 2);
    struct bucket model = {0};
    if (plan.buckets > 1 && !relay_predict(first, label, plan.samples, &model))
        return false;
    bool opened = scatter_open(second, job, plan, bucket_words(&model) > 0 ? &model : NULL);
    bucket_free(job, &model);
    return opened;
}

/* Sorts the buckets of `first`, and relays their words to `second`. */
static bool run_first_pass(struct pass pass, struct scatter *first, struct scatter *second,
                           struct label label)
{
    pass.relay_count = second->plan.workers;
    pass.relays = job_malloc(pass.job, pass.relay_count * sizeof *pass.relays);
    if (!pass.relays)
        return false;
    for (size_t i = 0; i < pass.relay_count; i++)
        pass.relays[i] = (struct relay){.scatter = second, .label = label};
    bool done = pass_run(&pass, first);
    for (size_t i = 0; done && i < pass.relay_count; i++)
        done = relay_close(&pass.relays[i]);
    job_free(pass.job, pass.relays);
    return done;
}

static bool run_second_pass(struct pass pass, struct scatter *second, struct label label,
                            uint64_t first_words)
{
    const struct options *given = pass.job->options;
    const struct options options = options_for_labels(given);
    pass.job->options = &options;
    pass.label = label;
    bool done = scatter_close(second);
    /* The words that the first pass has dropped need no more sorting. */
    stats_add(&pass.job->stats, WORDS_SORTED, first_words - second->words);
    done = done && pass_run(&pass, second);
    pass.job->options = given;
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
    struct label label = label_choose(job);
    struct scatter second;
    if (!open_second(&second, first, label) || !run_first_pass(pass, first, &second, label))
        return false;
    return run_second_pass(pass, &second, label, first->words);
}

bool pipeline_run(struct job *job, struct output *output)
{
    struct thread_pool pool = THREAD_POOL_INITIALIZER(&job->stats);
    struct pass pass = {.job = job, .pool = &pool, .output = output};
    struct scatter scatter;
    bool done = (job->options->action == MERGE ? merge_load(job, &scatter)
                                               : load_run(job, &pool, &scatter)) &&
                in_place_allow_writing(job, output->name) && run_passes(pass, &scatter);
    thread_pool_stop(&pool);
    return done;
}
