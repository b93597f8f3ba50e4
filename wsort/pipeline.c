#include "pipeline.h"

#include "read/split.h"
#include "read/survey.h"
#include "scatter/scatter.h"
#include "size.h"
#include "team.h"
#include "write/emit.h"

#include <unistd.h>

/* A larger bucket leaves the cache and keeps the other workers waiting for their turn to write. */
#define MOST_BUCKET_BYTES (2 * MIB)

struct pipeline {
    struct job *job;
    struct team team;
    struct outlet outlet;
};

static struct plan plan(const struct job *job, uint64_t bytes)
{
    return plan_for(bytes, job->options->parallel);
}

/* ---- From the inputs to buckets */

struct intake {
    struct input input;
    struct ledger ledger;
    struct scatter scatter;
};

static bool deal_chunk(struct dealer *dealer, const struct chunk *chunk, struct split *split)
{
    split_start(split, dealer->scatter->job, chunk);
    for (size_t count; (count = split_next(split, dealer->batch)) > 0;)
        if (!dealer_deal(dealer, PLAIN, count))
            return false;
    return true;
}

static void take_in(void *argument)
{
    struct intake *intake = argument;
    struct dealer *dealer = dealer_open(&intake->scatter);
    struct reader reader;
    if (!dealer || !reader_open(&reader, &intake->input))
        return;
    struct chunk chunk;
    struct split split;
    while (reader_next(&reader, &chunk) && deal_chunk(dealer, &chunk, &split))
        ledger_enter(intake->input.job, &intake->ledger, &chunk, &split.findings);
    reader_close(&reader);
    dealer_close(dealer);
}

/* A bucket of probes to sample. They take the same way as the input will, so that a word which the
 * tally is going to absorb weighs as little in the sample. */
static struct bucket *probe_inputs(struct job *job, uint64_t bytes)
{
    const struct plan small = {.block_size = 4 * KIB, .tally_slots = 2048};
    struct scatter scatter;
    struct chunk chunk;
    struct split split;
    if (!survey_probe(job, bytes, &chunk) || !scatter_open(&scatter, job, small, NULL))
        return NULL;
    struct dealer *dealer = dealer_open(&scatter);
    if (!dealer || !deal_chunk(dealer, &chunk, &split) || !dealer_close(dealer))
        return NULL;
    scatter_close(&scatter);
    job_free(job, chunk.text);
    return scatter.buckets;
}

static bool scatter_inputs(struct pipeline *pipeline, struct intake *intake, uint64_t bytes)
{
    struct job *job = pipeline->job;
    struct plan sizes = plan(job, bytes);
    struct bucket *probes = NULL;
    if (sizes.buckets > 1 && !(probes = probe_inputs(job, bytes)))
        return false;
    if (!scatter_open(&intake->scatter, job, sizes, probes))
        return false;
    if (probes)
        bucket_free(job, probes);
    job_free(job, probes);

    input_open(&intake->input, job);
    team_run(&pipeline->team, sizes.workers, take_in, intake);
    input_close(&intake->input);
    scatter_close(&intake->scatter);
    return !job_failed(job);
}

/* ---- From an oversized bucket to smaller ones */

struct resplit {
    struct scatter scatter;
    pthread_mutex_t lock; /* guards the bucket */
    struct bucket *bucket;
};

static struct block *take_block(struct resplit *resplit, enum form form)
{
    pthread_mutex_lock(&resplit->lock);
    struct block *block = chain_take(&resplit->bucket->chains[form]);
    pthread_mutex_unlock(&resplit->lock);
    return block;
}

static void deal_again(void *argument)
{
    struct resplit *resplit = argument;
    struct dealer *dealer = dealer_open(&resplit->scatter);
    if (!dealer)
        return;
    for (int form = 0; form < FORMS; form++) {
        for (struct block *block; (block = take_block(resplit, form));) {
            if (!dealer_deal_block(dealer, form, block))
                return;
            job_free(resplit->scatter.job, block);
        }
    }
    dealer_close(dealer);
}

static bool scatter_bucket(struct pipeline *pipeline, struct resplit *resplit)
{
    struct plan sizes = plan(pipeline->job, bucket_bytes(resplit->bucket));
    sizes.tally_slots = 0;
    if (!scatter_open(&resplit->scatter, pipeline->job, sizes, resplit->bucket))
        return false;
    team_run(&pipeline->team, sizes.workers, deal_again, resplit);
    scatter_close(&resplit->scatter);
    return !job_failed(pipeline->job);
}

/* ---- From buckets to the output */

/* Neighbouring buckets, none of them oversized. */
struct stretch {
    struct outlet *outlet;
    struct bucket *buckets;
    size_t count;
    atomic_size_t taken;
};

static bool oversized(const struct bucket *bucket)
{
    return !bucket->uniform &&
           (bucket_words(bucket) > SORTER_MOST ||
            (bucket_words(bucket) > 1 && bucket_bytes(bucket) > MOST_BUCKET_BYTES));
}

static bool sort_bucket(struct sorter *sorter, struct pen *pen, const struct bucket *bucket)
{
    if (bucket->uniform)
        return emit_uniform(pen, bucket);
    return sorter_sort_bucket(sorter, bucket) && emit_sorted(pen, sorter);
}

static void sort_stretch(void *argument)
{
    struct stretch *stretch = argument;
    struct job *job = stretch->outlet->job;
    struct sorter sorter = {.job = job};
    struct pen pen = {.outlet = stretch->outlet};
    for (size_t turn; (turn = atomic_fetch_add(&stretch->taken, 1)) < stretch->count;) {
        struct bucket *bucket = &stretch->buckets[turn];
        if (!pen_begin_turn(&pen, turn) || !sort_bucket(&sorter, &pen, bucket) ||
            !pen_end_turn(&pen))
            break;
        bucket_free(job, bucket);
    }
    pen_close(&pen);
    sorter_free(&sorter);
}

/* Writes the buckets up to the first oversized one. Returns how many those are. */
static size_t write_stretch(struct pipeline *pipeline, struct bucket *buckets, size_t count)
{
    struct stretch stretch = {.outlet = &pipeline->outlet, .buckets = buckets};
    uint64_t bytes = 0;
    for (; stretch.count < count && !oversized(&buckets[stretch.count]); stretch.count++)
        bytes += bucket_bytes(&buckets[stretch.count]);
    pipeline->outlet.turn = 0;
    if (bytes > 0)
        team_run(&pipeline->team, plan(pipeline->job, bytes).workers, sort_stretch, &stretch);
    return stretch.count;
}

static bool write_buckets(struct pipeline *pipeline, const struct scatter *scatter)
{
    for (size_t at = 0; at < scatter->count; at++) {
        at += write_stretch(pipeline, scatter->buckets + at, scatter->count - at);
        if (job_failed(pipeline->job))
            return false;
        if (at == scatter->count)
            break;
        struct resplit resplit = {.lock = PTHREAD_MUTEX_INITIALIZER,
                                  .bucket = &scatter->buckets[at]};
        if (!scatter_bucket(pipeline, &resplit) || !write_buckets(pipeline, &resplit.scatter))
            return false;
    }
    job_free(pipeline->job, scatter->buckets);
    return true;
}

bool pipeline_run(struct job *job)
{
    uint64_t bytes;
    if (!survey_size(job, &bytes) || !job_open_arena(job, plan(job, bytes).huge_pages))
        return false;
    struct pipeline pipeline = {.job = job, .team = TEAM_INITIALIZER};
    struct intake intake = {.ledger.lock = PTHREAD_MUTEX_INITIALIZER};
    outlet_open(&pipeline.outlet, job, STDOUT_FILENO, "standard output");
    if (scatter_inputs(&pipeline, &intake, bytes)) {
        ledger_warn(&intake.ledger);
        write_buckets(&pipeline, &intake.scatter);
    }
    team_dismiss(&pipeline.team);
    return !job_failed(job);
}
