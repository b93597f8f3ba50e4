#include "run/load.h"

#include "base/size.h"
#include "read/reader.h"
#include "read/split.h"
#include "read/survey.h"
#include "scatter/resplit.h"

/* A pipe that goes on past its start is planned as the least input that gets a thousand buckets. */
#define PIPE_START_BYTES (4 * MIB)
#define LIKELY_PIPE_BYTES (32 * MIB)

struct load {
    struct input input;
    struct warnings warnings;
    /* A reader holds this while a long line has made its buffer grow. Its holder must not wait for
     * the input's lock. */
    pthread_mutex_t growth_lock;
    struct thread_pool *pool;
    struct scatter *scatter;
    uint64_t pause_at; /* workers stop reading a stream once so many bytes are in */
};

/* Reading does not pause once a long line has been seen, because the budget has no room to sample
 * such lines while more are being read. */
static bool should_pause(const struct load *load)
{
    const struct job *job = load->input.job;
    return job->stats.counts[BYTES_READ] >= load->pause_at && job->longest <= LONG_WORD;
}

static bool load_chunk(struct split *split, struct scatterer *scatterer, const struct chunk *chunk)
{
    struct records batch = scatterer_batch(scatterer, chunk->excluded);
    split_start(split, chunk, 0);
    for (size_t count; (count = split_next(split, batch.words, batch.positions)) > 0;) {
        for (size_t i = 0; batch.copies && i < count; i++)
            batch.copies[i] = EXCLUDED;
        stats_end_stage(&split->job->stats, STAGE_SPLIT);
        if (!scatterer_scatter(scatterer, batch, count))
            return false;
    }
    return true;
}

/* Where the input's size is unknown, the workers grow with what has been read. */
static unsigned workers_now(const struct load *load)
{
    const struct job *job = load->input.job;
    uint64_t bytes =
        job->input_bytes == UNKNOWN_SIZE ? job->stats.counts[BYTES_READ] : job->input_bytes;
    return (unsigned)size_min(plan_workers(job, bytes), load->scatter->plan.workers);
}

static void load_chunks(void *argument)
{
    struct load *load = argument;
    struct job *job = load->input.job;
    struct scatterer *scatterer = scatterer_open(load->scatter);
    if (!scatterer)
        return;
    struct split split;
    struct reader reader;
    split_open(&split, job);
    reader_open(&reader, &load->input, &load->growth_lock);
    for (struct chunk chunk; reader_next(&reader, &chunk);) {
        stats_end_stage(&job->stats, STAGE_READ);
        if (!load_chunk(&split, scatterer, &chunk) ||
            !warnings_add(job, &load->warnings, &chunk, &split.findings))
            break;
        stats_add(&job->stats, LINES_READ, split.findings.lines);
        if (!reader.reading && should_pause(load))
            break;
        thread_pool_enlarge(load->pool, workers_now(load));
    }
    reader_close(&reader);
    split_close(&split);
    scatterer_close(scatterer);
}

/* Returns a bucket of lines from all over the inputs, to choose splitters from. They pass through
 * the same stages as the input will, so that a word which the repeat counter will absorb weighs as
 * little in the sample as in the buckets. A line may be only part of a row of CSV, which makes a
 * worse splitter but no wrong one. */
static struct bucket *probe_inputs(struct job *job)
{
    const struct plan small = {
        .workers = 1, .block_size = 7 * KIB, .counter_slots = 2048, .spill_threshold = SIZE_MAX};
    struct scatter scatter;
    struct scatterer *scatterer;
    struct chunk chunk;
    struct split split;
    split_open(&split, job);
    if (!survey_probe(job, &chunk) || !scatter_open(&scatter, job, job->order, small, NULL) ||
        !(scatterer = scatterer_open(&scatter)) || !load_chunk(&split, scatterer, &chunk) ||
        !scatterer_close(scatterer) || !scatter_close(&scatter))
        return NULL;
    split_close(&split);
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
    if (!scatter_open(load->scatter, job, job->order, plan, start))
        return false;
    resplit_scatter(pool, workers_now(load), start, load->scatter);
    job_free(job, start);
    load->pause_at = UINT64_MAX;
    thread_pool_run(pool, workers_now(load), load_chunks, load);
    return scatter_close(load->scatter);
}

bool load_run(struct job *job, struct thread_pool *pool, struct scatter *scatter)
{
    struct load load; /* not cleared, which would touch every page of its stream */
    if (!input_open(&load.input, job))
        return false;
    struct plan plan = plan_for_inputs(job, job->input_bytes);
    struct bucket *probes = NULL;
    if (plan.buckets > 1 && !(probes = probe_inputs(job)))
        return false;
    if (!scatter_open(scatter, job, job->order, plan, probes))
        return false;
    if (probes)
        bucket_free(job, probes);
    job_free(job, probes);

    load.warnings = (struct warnings){.lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_mutex_init(&load.growth_lock, NULL);
    load.pool = pool;
    load.scatter = scatter;
    bool one_pipe = job->input_bytes == UNKNOWN_SIZE && input_count(job->options) == 1;
    load.pause_at = one_pipe ? size_min(PIPE_START_BYTES, pass_budget(job) / 32) : UINT64_MAX;
    thread_pool_run(pool, workers_now(&load), load_chunks, &load);
    if (!scatter_close(scatter) || (load.input.open && !load_rest_of_pipe(pool, &load)))
        return false;
    warnings_finish(job, &load.warnings);
    return true;
}
