#include "run/pipeline.h"

#include "bucket/spill.h"
#include "run/load.h"
#include "run/merge.h"
#include "scatter/resplit.h"
#include "write/emit.h"
#include "write/in_place.h"

struct pipeline {
    struct job *job;
    struct output *output;
    struct thread_pool pool;
    /* If one emitter serves all buckets, this is it. Only the worker whose turn it is may use
     * it. */
    struct emitter emitter;
};

/* Neighbouring buckets, none of them oversized. */
struct bucket_range {
    struct pipeline *pipeline;
    struct bucket *buckets;
    size_t count;
    bool frees; /* its memory is needed again; or else the end of the process frees it faster */
    atomic_size_t taken;
};

/* A bucket of equal words may be of any size, so it is taken a block at a time. */
static bool emit_uniform(struct emitter *emitter, struct writer *writer, struct bucket *bucket)
{
    struct job *job = writer->output->job;
    for (int form = 0; form < FORMS; form++) {
        struct chain *chain = &bucket->chains[form];
        while (chain->first || chain->spilled.size > 0) {
            struct word_block *block =
                chain->first ? chain_take(chain) : spill_load(job, &chain->spilled);
            if (!block)
                return false;
            size_t references = 0;
            struct word word = form == REFERENCED
                                   ? *block_references(block, &references)
                                   : (struct word){block->text, strlen(block->text) + 1};
            uint64_t copies = form == PLAIN ? block->size / word.size : references;
            for (size_t at = 0; form == COUNTED && at < block->size; at += sizeof(struct counted))
                copies += counted_copies(block->text + at);
            if (!emit_word(emitter, writer, word, copies) || !emitter_detach(emitter))
                return false;
            job_free(job, block);
        }
    }
    return true;
}

static bool write_bucket(struct pipeline *pipeline, struct sorter *sorter, struct writer *writer,
                         struct bucket *bucket)
{
    struct job *job = pipeline->job;
    if (!bucket->uniform && bucket_is_spilled(bucket) && !spill_load_bucket(job, bucket))
        return false;
    if (!bucket->uniform && !sorter_sort_bucket(sorter, bucket))
        return false;
    stats_end_stage(&job->stats, STAGE_SORT);

    bool spanning = emitter_spans_buckets(job->options);
    struct emitter own = emitter_start(job);
    own.prefix = bucket->prefix;
    struct emitter *emitter = spanning ? &pipeline->emitter : &own;
    bool written = (!spanning || writer_await_turn(writer)) &&
                   (bucket->uniform ? emit_uniform(emitter, writer, bucket)
                                    : emit_sorted(emitter, writer, sorter)) &&
                   (spanning ? emitter_detach(emitter) : emitter_flush(emitter, writer));
    buffer_free(&own.store);
    return written;
}

static void write_range(void *argument)
{
    struct bucket_range *range = argument;
    struct job *job = range->pipeline->job;
    struct sorter sorter = {.job = job};
    struct writer writer = {.output = range->pipeline->output};
    stats_end_stage(&job->stats, STAGE_IDLE);
    for (size_t turn; (turn = atomic_fetch_add(&range->taken, 1)) < range->count;) {
        struct bucket *bucket = &range->buckets[turn];
        if (!writer_begin_turn(&writer, turn) ||
            !write_bucket(range->pipeline, &sorter, &writer, bucket) || !writer_end_turn(&writer))
            break;
        stats_add(&job->stats, WORDS_SORTED, bucket_words(bucket));
        if (range->frees)
            bucket_free(job, bucket);
        stats_end_stage(&job->stats, STAGE_WRITE);
    }
    writer_close(&writer);
    sorter_free(&sorter);
}

/* Writes the buckets up to the first oversized one. Returns how many those are. */
static size_t write_leading(struct pipeline *pipeline, struct bucket *buckets, size_t count,
                            bool are_last)
{
    struct job *job = pipeline->job;
    struct bucket_range range = {.pipeline = pipeline, .buckets = buckets};
    uint64_t stored = 0;
    uint64_t prefixes = 0;
    uint64_t held = 0;
    for (; range.count < count && !bucket_is_oversized(job, &buckets[range.count]); range.count++) {
        const struct bucket *bucket = &buckets[range.count];
        stored += bucket_bytes(bucket);
        prefixes += bucket_words(bucket) * bucket->prefix.size;
        held += bucket_is_spilled(bucket) ? 0 : bucket_bytes(bucket);
    }
    range.frees = !are_last || range.count < count || held < stored;
    pipeline->output->turn = 0;
    if (stored > 0)
        thread_pool_run(&pipeline->pool, plan_writers(job, stored, stored + prefixes), write_range,
                        &range);
    job->held -= held;
    stats_add(&job->stats, BUCKETS_SORTED, range.count);
    return range.count;
}

static void reverse_buckets(struct bucket *buckets, size_t count)
{
    for (struct bucket *low = buckets, *high = buckets + count - 1; low < high; low++, high--) {
        struct bucket swapped = *low;
        *low = *high;
        *high = swapped;
    }
}

static bool write_buckets(struct pipeline *pipeline, struct scatter *scatter, bool are_last)
{
    struct job *job = pipeline->job;
    if (job->options->reverse)
        reverse_buckets(scatter->buckets, scatter->count);
    for (size_t at = 0; at < scatter->count; at++) {
        at += write_leading(pipeline, scatter->buckets + at, scatter->count - at, are_last);
        if (job_failed(job))
            return false;
        struct scatter smaller;
        if (at < scatter->count &&
            !(resplit_run(job, &pipeline->pool, &scatter->buckets[at], &smaller) &&
              write_buckets(pipeline, &smaller, are_last && at + 1 == scatter->count)))
            return false;
    }
    job_free(job, scatter->buckets);
    if (!are_last)
        word_store_free(job, &scatter->store);
    return true;
}

static bool write_last_words(struct pipeline *pipeline)
{
    struct writer writer = {.output = pipeline->output};
    return !emitter_spans_buckets(pipeline->job->options) ||
           (writer_begin_turn(&writer, pipeline->output->turn) &&
            emitter_flush(&pipeline->emitter, &writer) && writer_end_turn(&writer));
}

bool pipeline_run(struct job *job, struct output *output)
{
    struct pipeline pipeline = {job, output, THREAD_POOL_INITIALIZER(&job->stats),
                                emitter_start(job)};
    struct scatter scatter;
    bool done = emitter_expect_keys(&pipeline.emitter) &&
                (job->options->action == MERGE ? merge_load(job, &scatter)
                                               : load_run(job, &pipeline.pool, &scatter));
    if (done) {
        stats_add(&job->stats, WORDS_TO_SORT, scatter.words);
        done = in_place_allow_writing(job, output->name) &&
               write_buckets(&pipeline, &scatter, true) && write_last_words(&pipeline);
    }
    thread_pool_stop(&pipeline.pool);
    return done;
}
