#include "run/pipeline.h"

#include "bucket/spill.h"
#include "run/load.h"
#include "run/merge.h"
#include "scatter/resplit.h"
#include "write/emit.h"

struct pipeline {
    struct job *job;
    struct outlet *outlet;
    struct team team;
    struct emitter emitter; /* where one spans the buckets; it is the worker's whose turn it is */
};

/* Neighbouring buckets, none of them oversized. */
struct stretch {
    struct pipeline *pipeline;
    struct bucket *buckets;
    size_t count;
    atomic_size_t taken;
};

/* A bucket of equal words may be of any size, so it is taken a block at a time. */
static bool emit_uniform(struct emitter *emitter, struct pen *pen, struct bucket *bucket)
{
    struct job *job = pen->outlet->job;
    for (int form = 0; form < FORMS; form++) {
        struct chain *chain = &bucket->chains[form];
        while (chain->first || chain->spilled.size > 0) {
            struct block *block =
                chain->first ? chain_take(chain) : spill_load(job, &chain->spilled);
            if (!block)
                return false;
            struct word word = {block->text, strlen(block->text) + 1};
            uint64_t copies = form == PLAIN ? block->size / word.size : 0;
            for (size_t at = 0; form == COUNTED && at < block->size; at += sizeof(struct counted))
                copies += counted_copies(block->text + at);
            if (!emit_word(emitter, pen, word, copies) || !emitter_detach(emitter))
                return false;
            job_free(job, block);
        }
    }
    return true;
}

static bool write_bucket(struct pipeline *pipeline, struct sorter *sorter, struct pen *pen,
                         struct bucket *bucket)
{
    struct job *job = pipeline->job;
    if (!bucket->uniform && bucket_is_spilled(bucket) && !spill_load_bucket(job, bucket))
        return false;
    if (!bucket->uniform && !sorter_sort_bucket(sorter, bucket))
        return false;
    meter_lap(&job->meter, STAGE_SORT);

    bool spanning = emitter_spans_buckets(job->options);
    struct emitter own = emitter_start(job);
    own.stem = bucket->stem;
    struct emitter *emitter = spanning ? &pipeline->emitter : &own;
    bool written = (!spanning || pen_await_turn(pen)) &&
                   (bucket->uniform ? emit_uniform(emitter, pen, bucket)
                                    : emit_sorted(emitter, pen, sorter)) &&
                   (spanning ? emitter_detach(emitter) : emitter_flush(emitter, pen));
    buffer_free(&own.store);
    return written;
}

static void write_stretch(void *argument)
{
    struct stretch *stretch = argument;
    struct job *job = stretch->pipeline->job;
    struct sorter sorter = {.job = job};
    struct pen pen = {.outlet = stretch->pipeline->outlet};
    meter_lap(&job->meter, STAGE_IDLE);
    for (size_t turn; (turn = atomic_fetch_add(&stretch->taken, 1)) < stretch->count;) {
        struct bucket *bucket = &stretch->buckets[turn];
        if (!pen_begin_turn(&pen, turn) ||
            !write_bucket(stretch->pipeline, &sorter, &pen, bucket) || !pen_end_turn(&pen))
            break;
        meter_add(&job->meter, WORDS_SORTED, bucket_words(bucket));
        bucket_free(job, bucket);
        meter_lap(&job->meter, STAGE_WRITE);
    }
    pen_close(&pen);
    sorter_free(&sorter);
}

/* Writes the buckets up to the first oversized one. Returns how many those are. */
static size_t write_leading(struct pipeline *pipeline, struct bucket *buckets, size_t count)
{
    struct job *job = pipeline->job;
    struct stretch stretch = {.pipeline = pipeline, .buckets = buckets};
    uint64_t stored = 0;
    uint64_t stems = 0;
    uint64_t held = 0;
    for (; stretch.count < count && !bucket_is_oversized(job, &buckets[stretch.count]);
         stretch.count++) {
        const struct bucket *bucket = &buckets[stretch.count];
        stored += bucket_bytes(bucket);
        stems += bucket_words(bucket) * bucket->stem.size;
        held += bucket_is_spilled(bucket) ? 0 : bucket_bytes(bucket);
    }
    pipeline->outlet->turn = 0;
    if (stored > 0)
        team_run(&pipeline->team, plan_writers(job, stored, stored + stems), write_stretch,
                 &stretch);
    job->held -= held;
    meter_add(&job->meter, BUCKETS_SORTED, stretch.count);
    return stretch.count;
}

static void reverse_buckets(struct bucket *buckets, size_t count)
{
    for (struct bucket *low = buckets, *high = buckets + count - 1; low < high; low++, high--) {
        struct bucket swapped = *low;
        *low = *high;
        *high = swapped;
    }
}

static bool write_buckets(struct pipeline *pipeline, const struct scatter *scatter)
{
    struct job *job = pipeline->job;
    if (job->options->reverse)
        reverse_buckets(scatter->buckets, scatter->count);
    for (size_t at = 0; at < scatter->count; at++) {
        at += write_leading(pipeline, scatter->buckets + at, scatter->count - at);
        if (job_failed(job))
            return false;
        struct scatter smaller;
        if (at < scatter->count &&
            !(resplit_run(job, &pipeline->team, &scatter->buckets[at], &smaller) &&
              write_buckets(pipeline, &smaller)))
            return false;
    }
    job_free(job, scatter->buckets);
    return true;
}

static bool write_last_words(struct pipeline *pipeline)
{
    struct pen pen = {.outlet = pipeline->outlet};
    return !emitter_spans_buckets(pipeline->job->options) ||
           (pen_begin_turn(&pen, pipeline->outlet->turn) &&
            emitter_flush(&pipeline->emitter, &pen) && pen_end_turn(&pen));
}

bool pipeline_run(struct job *job, struct outlet *outlet)
{
    struct pipeline pipeline = {job, outlet, TEAM_INITIALIZER(&job->meter), emitter_start(job)};
    struct scatter scatter;
    bool done = emitter_expect_keys(&pipeline.emitter) &&
                (job->options->action == MERGE ? merge_intake(job, &scatter)
                                               : intake_run(job, &pipeline.team, &scatter));
    if (done) {
        meter_add(&job->meter, WORDS_TO_SORT, scatter.words);
        done = write_buckets(&pipeline, &scatter) && write_last_words(&pipeline);
    }
    team_dismiss(&pipeline.team);
    return done;
}
