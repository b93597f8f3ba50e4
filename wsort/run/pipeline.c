#include "run/pipeline.h"

#include "bucket/spill.h"
#include "run/load.h"
#include "run/merge.h"
#include "scatter/plain.h"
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
    /* During the first of two passes, there is a relay for each worker. They outlast the tasks, so
     * that each knows how much memory it has filled. */
    struct relay *relays;
    unsigned most_writers;
    struct label label; /* of the words of a second pass */
};

/* Neighbouring buckets, none of them oversized. */
struct bucket_range {
    struct pipeline *pipeline;
    struct bucket *buckets;
    size_t count;
    bool frees; /* its memory is needed again; or else the end of the process frees it faster */
    atomic_size_t taken, workers;
};

/* Finds the one word of a block of equal words, and returns how many copies the block has. */
static uint64_t count_uniform(const struct word_block *block, enum form form, struct word *word)
{
    if (form == REFERENCED) {
        size_t references;
        *word = *block_references(block, &references);
        return references;
    }
    *word = (struct word){block->text, strlen(block->text) + 1};
    if (form != COUNTED)
        return form == EXCLUDED ? EXCLUDED_COPIES : block->size / word->size;
    uint64_t copies = 0;
    for (size_t at = 0; at < block->size; at += sizeof(struct counted))
        copies += counted_copies(block->text + at);
    return copies;
}

/* A bucket of equal words may be of any size, so it is taken a block at a time. */
static bool emit_uniform(struct emitter *emitter, struct writer *writer, struct bucket *bucket)
{
    struct job *job = writer->output->job;
    struct keys keys = keys_start(job);
    for (int form = 0; form < FORMS; form++) {
        struct chain *chain = &bucket->chains[form];
        while (chain->first || chain->spilled.size > 0) {
            struct word_block *block =
                chain->first ? chain_take(chain) : spill_load(job, &chain->spilled);
            if (!block)
                return false;
            struct word word;
            uint64_t copies = count_uniform(block, form, &word);
            if (form == KEYLESS && !keys_derive(&keys, &word, 1, 0))
                return false;
            if (!emit_word(emitter, writer, word, copies) || !emitter_detach(emitter))
                return false;
            job_free(job, block);
        }
    }
    keys_free(&keys);
    return true;
}

static bool emit_alone(struct emitter *own, struct writer *writer, const struct sorter *sorter,
                       struct bucket *bucket)
{
    return (bucket->uniform ? emit_uniform(own, writer, bucket)
                            : emit_sorted(own, writer, sorter, 0, sorter->count)) &&
           emitter_flush(own, writer);
}

/* Gives the words to the emitter that serves all buckets, but for those that can do without it. */
static bool emit_in_turn(struct emitter *shared, struct emitter *own, struct writer *writer,
                         const struct sorter *sorter, struct bucket *bucket)
{
    size_t first = 0;
    size_t end = 0;
    if (!bucket->uniform)
        emitter_find_inner(own, sorter, &first, &end);
    if (!emit_sorted(own, writer, sorter, first, end) || !emitter_flush(own, writer) ||
        !writer_await_turn(writer))
        return false;
    shared->relay = own->relay;
    return (bucket->uniform ? emit_uniform(shared, writer, bucket)
                            : emit_sorted(shared, writer, sorter, 0, first) &&
                                  emit_sorted(shared, writer, sorter, end, sorter->count)) &&
           emitter_detach(shared);
}

static bool write_bucket(struct pipeline *pipeline, struct sorter *sorter, struct writer *writer,
                         struct relay *relay, struct bucket *bucket)
{
    struct job *job = pipeline->job;
    if (!bucket->uniform && bucket_is_spilled(bucket) && !spill_load_bucket(job, bucket))
        return false;
    if (!bucket->uniform &&
        !(plain_restore_keys(job, bucket) && sorter_sort_bucket(sorter, bucket)))
        return false;
    stats_end_stage(&job->stats, STAGE_SORT);

    struct emitter own = emitter_start(job);
    own.prefix = bucket->prefix;
    own.relay = relay;
    own.label = pipeline->label;
    bool written = emitter_spans_buckets(job->options)
                       ? emit_in_turn(&pipeline->emitter, &own, writer, sorter, bucket)
                       : emit_alone(&own, writer, sorter, bucket);
    buffer_free(&own.store);
    return written;
}

static void write_range(void *argument)
{
    struct bucket_range *range = argument;
    struct job *job = range->pipeline->job;
    struct sorter sorter = {.job = job};
    struct writer writer = {.output = range->pipeline->output};
    struct relay *relays = range->pipeline->relays;
    struct relay *relay = relays ? &relays[atomic_fetch_add(&range->workers, 1)] : NULL;
    stats_end_stage(&job->stats, STAGE_IDLE);
    for (size_t turn; (turn = atomic_fetch_add(&range->taken, 1)) < range->count;) {
        struct bucket *bucket = &range->buckets[turn];
        if (!writer_begin_turn(&writer, turn) ||
            !write_bucket(range->pipeline, &sorter, &writer, relay, bucket) ||
            !writer_end_turn(&writer))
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
    range.frees = !are_last || has_keys(job->options) || range.count < count || held < stored;
    pipeline->output->turn = 0;
    size_t writers = size_min(plan_writers(job, stored, stored + prefixes), pipeline->most_writers);
    if (stored > 0)
        thread_pool_run(&pipeline->pool, (unsigned)writers, write_range, &range);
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
    pipeline->emitter.relay = pipeline->relays;
    return !emitter_spans_buckets(pipeline->job->options) ||
           (writer_begin_turn(&writer, pipeline->output->turn) &&
            emitter_flush(&pipeline->emitter, &writer) && writer_end_turn(&writer));
}

static bool write_pass(struct pipeline *pipeline, struct scatter *scatter)
{
    stats_add(&pipeline->job->stats, WORDS_TO_SORT, scatter->words);
    return write_buckets(pipeline, scatter, !pipeline->relays) && write_last_words(pipeline);
}

/* ---- Two passes */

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

/* Opens the scatter of the second pass, which has the half of the budget that the first leaves. */
static bool open_second(struct scatter *second, const struct options *options, struct label label,
                        const struct scatter *first)
{
    struct job *job = first->job;
    const struct options *first_options = job->options;
    uint64_t held = job->held;
    job->held = 0;
    struct plan plan = plan_for_buckets(job, first->bytes + first->words * label_size(label) / 2);
    job->held = held;
    struct bucket model = {0};
    if (plan.buckets > 1 && !relay_predict(first, label, plan.samples, &model))
        return false;
    job->options = options;
    bool opened = scatter_open(second, job, plan, bucket_words(&model) > 0 ? &model : NULL);
    job->options = first_options;
    bucket_free(job, &model);
    return opened;
}

/* Sorts the buckets of `first`, and relays their words to `second`. */
static bool relay_pass(struct pipeline *pipeline, struct scatter *first, struct scatter *second,
                       struct label label)
{
    unsigned workers = second->plan.workers;
    struct relay *relays = job_malloc(pipeline->job, workers * sizeof *relays);
    if (!relays)
        return false;
    for (size_t i = 0; i < workers; i++)
        relays[i] = (struct relay){.scatter = second, .label = label};
    pipeline->relays = relays;
    pipeline->most_writers = workers;
    bool done = write_pass(pipeline, first);
    pipeline->relays = NULL;
    pipeline->most_writers = THREADS_MOST;
    for (size_t i = 0; done && i < workers; i++)
        done = relay_close(&relays[i]);
    job_free(pipeline->job, relays);
    return done;
}

/* `budget` is the job's whole budget. It has only half of that until the first pass is over. */
static bool write_two_passes(struct pipeline *pipeline, struct scatter *first, size_t budget)
{
    struct job *job = pipeline->job;
    const struct options *given = job->options;
    const struct options options = options_for_labels(given);
    struct label label = label_choose(job);
    struct scatter second;
    if (!open_second(&second, &options, label, first) ||
        !relay_pass(pipeline, first, &second, label))
        return false;
    job->budget = budget;
    job->options = &options;
    pipeline->label = label;
    bool done = scatter_close(&second) && write_pass(pipeline, &second);
    job->options = given;
    return done;
}

bool pipeline_run(struct job *job, struct output *output)
{
    struct pipeline pipeline = {job, output, THREAD_POOL_INITIALIZER(&job->stats),
                                emitter_start(job), .most_writers = THREADS_MOST};
    struct scatter scatter;
    size_t budget = job->budget;
    bool twice = has_two_passes(job->options);
    job->budget = twice ? budget / 2 : budget;
    bool done =
        emitter_expect_keys(&pipeline.emitter) &&
        (job->options->action == MERGE ? merge_load(job, &scatter)
                                       : load_run(job, &pipeline.pool, &scatter)) &&
        in_place_allow_writing(job, output->name) &&
        (twice ? write_two_passes(&pipeline, &scatter, budget) : write_pass(&pipeline, &scatter));
    thread_pool_stop(&pipeline.pool);
    return done;
}
