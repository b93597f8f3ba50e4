#include "run/load.h"

#include "base/size.h"
#include "read/reader.h"
#include "read/survey.h"
#include "run/loader.h"
#include "scatter/resplit.h"

/* A pipe that goes on past its start is planned as the least input that gets a thousand buckets. */
#define PIPE_START_BYTES (4 * MIB)
#define LIKELY_PIPE_BYTES (32 * MIB)

struct load {
    struct input input;
    struct warnings warnings;
    struct scatter *scatter;
    uint64_t pause_at;               /* workers stop reading a stream once so many bytes are in */
    pthread_mutex_t key_growth_lock; /* taken after the input's growth lock, released first */
};

/* Reading does not pause once a long line has been seen, because the budget has no room to sample
 * such lines while more are being read. */
static bool should_pause(const struct load *load)
{
    const struct job *job = load->input.job;
    return job->stats.counts[BYTES_READ] >= load->pause_at && job->longest <= LONG_WORD;
}

static void load_chunks(void *argument)
{
    struct load *load = argument;
    struct job *job = load->input.job;
    struct loader loader;
    if (!loader_open(&loader, load->scatter, job->input_bytes))
        return;
    keys_share_growth_lock(&loader.split.keys, &load->key_growth_lock);
    struct reader reader;
    reader_open(&reader, &load->input);
    for (struct chunk chunk; reader_next(&reader, &chunk);) {
        stats_end_stage(&job->stats, STAGE_READ);
        const struct findings *findings = &loader.split.findings;
        if (!loader_add(&loader, &chunk) || !warnings_add(job, &load->warnings, &chunk, findings))
            break;
        stats_add(&job->stats, LINES_READ, findings->lines);
        if (!reader.reading && should_pause(load))
            break;
    }
    reader_close(&reader);
    loader_close(&loader);
}

/* Returns a bucket of lines from all over the inputs, to choose splitters from. They pass through
 * the same stages as the input will, so that they get the same sort keys, and so that a word which
 * the repeat counter or the seen set will absorb weighs as little in the sample as in the buckets.
 */
static struct bucket *probe_inputs(struct job *job)
{
    const struct plan small = {
        .workers = 1, .block_size = 7 * KIB, .counter_slots = 2048, .spill_threshold = SIZE_MAX};
    struct scatter scatter;
    struct chunk chunk;
    struct loader loader;
    if (!survey_probe(job, &chunk) || !scatter_open(&scatter, job, small, NULL) ||
        !loader_open(&loader, &scatter, 4 * chunk.size) || !loader_add(&loader, &chunk) ||
        !loader_close(&loader) || !scatter_close(&scatter))
        return NULL;
    job->held = 0; /* The bucket is freed before any input is read. */
    job_free(job, chunk.text);
    return scatter.buckets;
}

/* The start of a pipe is in one bucket. It is the best sample there is for the rest, which can then
 * be scattered as it comes. Where that misleads, the oversized buckets are split again. */
static bool load_rest_of_pipe(struct thread_pool *pool, struct load *load)
{
    struct job *job = load->input.job;
    struct bucket *start = load->scatter->buckets;
    struct plan plan = plan_for_inputs(job, LIKELY_PIPE_BYTES);
    job->held = 0; /* The new scatter will count these words again. */
    struct word_store store = load->scatter->store;
    if (!scatter_open(load->scatter, job, plan, start))
        return false;
    load->scatter->store = store;
    resplit_scatter(pool, start, load->scatter);
    job_free(job, start);
    load->pause_at = UINT64_MAX;
    thread_pool_run(pool, plan.workers, load_chunks, load);
    return scatter_close(load->scatter);
}

bool load_run(struct job *job, struct thread_pool *pool, struct scatter *scatter)
{
    struct plan plan = plan_for_inputs(job, job->input_bytes);
    struct bucket *probes = NULL;
    if (plan.buckets > 1 && !(probes = probe_inputs(job)))
        return false;
    if (!scatter_open(scatter, job, plan, probes))
        return false;
    if (probes)
        bucket_free(job, probes);
    job_free(job, probes);

    struct load load; /* not cleared, which would touch every page of its stream */
    load.warnings = (struct warnings){.lock = PTHREAD_MUTEX_INITIALIZER};
    load.scatter = scatter;
    bool one_pipe = job->input_bytes == UNKNOWN_SIZE && input_count(job->options) == 1;
    load.pause_at = one_pipe ? size_min(PIPE_START_BYTES, pass_budget(job) / 32) : UINT64_MAX;
    pthread_mutex_init(&load.key_growth_lock, NULL);
    input_open(&load.input, job);
    thread_pool_run(pool, plan.workers, load_chunks, &load);
    if (!scatter_close(scatter) || (load.input.open && !load_rest_of_pipe(pool, &load)))
        return false;
    warnings_print(job, &load.warnings);
    job_free(job, load.warnings.lines);
    return true;
}
