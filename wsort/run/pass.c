#include "run/pass.h"

#include "scatter/resplit.h"
#include "write/emit.h"

/* Neighbouring buckets, none of them oversized. */
struct bucket_range {
    const struct pass *pass;
    struct emitter *shared; /* serves all buckets, or NULL; only for the worker whose turn it is */
    struct bucket *buckets;
    size_t count;
    bool frees; /* its memory is needed again; or else the end of the process frees it faster */
    atomic_size_t taken, workers;
};

static bool emit_bucket(struct emitter *emitter, struct writer *writer, const struct sorter *sorter,
                        struct bucket *bucket)
{
    return bucket->uniform ? emit_uniform(emitter, writer, bucket)
                           : emit_sorted(emitter, writer, sorter);
}

static bool write_bucket(const struct bucket_range *range, struct sorter *sorter,
                         struct writer *writer, struct relay *relay, struct bucket *bucket)
{
    struct job *job = range->pass->job;
    const struct order *order = range->pass->order;
    if (bucket_is_excluded(bucket))
        return true;
    if (!bucket->uniform && !((!bucket_is_spilled(bucket) || spill_load_bucket(job, bucket)) &&
                              sorter_sort(sorter, bucket, order->count)))
        return false;
    stats_end_stage(&job->stats, STAGE_SORT);
    if (range->shared)
        return writer_await_turn(writer) && emit_bucket(range->shared, writer, sorter, bucket) &&
               emitter_detach(range->shared);

    struct emitter own = emitter_start(job, order);
    own.prefix = bucket->prefix;
    own.relay = relay;
    bool written = emit_bucket(&own, writer, sorter, bucket) && emitter_flush(&own, writer);
    emitter_free(&own);
    return written;
}

static void write_range(void *argument)
{
    struct bucket_range *range = argument;
    struct job *job = range->pass->job;
    struct sorter sorter = sorter_start(job, range->pass->order);
    sorter.ignores_repeats = !range->pass->order->unique && job->options->without_count == 0;
    struct writer writer = {.output = range->pass->output};
    struct relay *relays = range->pass->relays;
    struct relay *relay = relays ? &relays[atomic_fetch_add(&range->workers, 1)] : NULL;
    stats_end_stage(&job->stats, STAGE_IDLE);
    for (size_t turn; (turn = atomic_fetch_add(&range->taken, 1)) < range->count;) {
        struct bucket *bucket = &range->buckets[turn];
        if (!writer_begin_turn(&writer, turn) ||
            !write_bucket(range, &sorter, &writer, relay, bucket) || !writer_end_turn(&writer))
            break;
        stats_add(&job->stats, WORDS_SORTED, bucket->chain.words);
        if (range->frees)
            bucket_free(job, bucket);
        stats_end_stage(&job->stats, STAGE_WRITE);
    }
    writer_close(&writer);
    sorter_free(&sorter);
}

/* Writes the buckets up to the first oversized one. Returns how many those are. */
static size_t write_leading(const struct pass *pass, struct emitter *shared, struct bucket *buckets,
                            size_t count, bool are_last)
{
    struct job *job = pass->job;
    struct bucket_range range = {.pass = pass, .shared = shared, .buckets = buckets};
    uint64_t stored = 0;
    uint64_t prefixes = 0;
    uint64_t held = 0;
    for (; range.count < count && !bucket_is_oversized(job, pass->order, &buckets[range.count]);
         range.count++) {
        const struct bucket *bucket = &buckets[range.count];
        stored += bucket->chain.bytes;
        prefixes += bucket->chain.words * bucket->prefix.size;
        held += bucket_is_spilled(bucket) ? 0 : bucket->chain.bytes;
    }
    range.frees = !are_last || range.count < count || held < stored;
    pass->output->turn = 0;
    unsigned writers = plan_writers(job, stored, stored + prefixes);
    if (pass->relays && writers > pass->relay_count)
        writers = pass->relay_count;
    if (stored > 0)
        thread_pool_run(pass->pool, writers, write_range, &range);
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

/* `are_last` says that the job has no work left after these buckets. */
static bool write_buckets(const struct pass *pass, struct emitter *shared, struct scatter *scatter,
                          bool are_last);

/* What the smaller buckets spill is given up again, unless relays have spilled in between. */
static bool write_oversized(const struct pass *pass, struct emitter *shared, struct bucket *bucket,
                            bool is_last)
{
    struct spill_mark mark = spill_files_mark(pass->job);
    struct scatter smaller;
    if (!resplit_run(pass->job, pass->pool, pass->order, bucket, &smaller) ||
        !write_buckets(pass, shared, &smaller, is_last))
        return false;
    if (!pass->relays)
        spill_files_rewind(pass->job, &mark);
    return true;
}

static bool write_buckets(const struct pass *pass, struct emitter *shared, struct scatter *scatter,
                          bool are_last)
{
    struct job *job = pass->job;
    if (job->options->reverse)
        reverse_buckets(scatter->buckets, scatter->count);
    for (size_t at = 0; at < scatter->count; at++) {
        at += write_leading(pass, shared, scatter->buckets + at, scatter->count - at, are_last);
        if (job_failed(job))
            return false;
        if (at < scatter->count && !write_oversized(pass, shared, &scatter->buckets[at],
                                                    are_last && at + 1 == scatter->count))
            return false;
    }
    job_free(job, scatter->buckets);
    return true;
}

static bool write_held_words(const struct pass *pass, struct emitter *shared)
{
    struct writer writer = {.output = pass->output};
    bool written = writer_begin_turn(&writer, pass->output->turn) &&
                   emitter_flush(shared, &writer) && writer_end_turn(&writer);
    writer_close(&writer);
    return written;
}

bool pass_run(const struct pass *pass, struct scatter *scatter)
{
    struct job *job = pass->job;
    bool is_last = !pass->relays;
    if (!emitter_spans_buckets(job->options, pass->order))
        return write_buckets(pass, NULL, scatter, is_last);
    struct emitter shared = emitter_start(job, pass->order);
    bool written =
        write_buckets(pass, &shared, scatter, is_last) && write_held_words(pass, &shared);
    emitter_free(&shared);
    return written;
}
