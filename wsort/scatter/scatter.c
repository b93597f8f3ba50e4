#include "scatter/scatter.h"

bool scatter_open(struct scatter *scatter, struct job *job, const struct order *order,
                  struct plan plan, const struct bucket *model)
{
    struct splitters splitters = {0};
    if (model && !splitters_choose(job, &plan, order, model, &splitters))
        return false;
    const struct bucket *parent = model ? model : &(struct bucket){0};
    *scatter = (struct scatter){
        .job = job,
        .order = order,
        .plan = plan,
        .splitters = splitters,
        .prefix_size = parent->prefix.size,
        .count = splitters.count + 1,
        .buckets = splitters_make_buckets(job, order, &splitters, parent),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .key_growth_lock = PTHREAD_MUTEX_INITIALIZER,
    };
    bool opened = scatter->buckets &&
                  classifier_open(job, &scatter->classifier, splitters.words, splitters.count);
    stats_end_stage(&job->stats, STAGE_SAMPLE);
    return opened;
}

/* Spills every block that the buckets still hold in memory, such as those of a worker that finished
 * before another began to spill. */
static bool spill_buckets(struct scatter *scatter)
{
    struct spiller spiller;
    if (!spiller_open(&spiller, scatter->job, &scatter->lock))
        return false;
    for (size_t i = 0; i < scatter->count; i++) {
        struct chain *chain = &scatter->buckets[i].chain;
        struct chain blocks = {.first = chain->first}; /* their words are counted already */
        chain->first = NULL;
        if (!spiller_add(&spiller, chain, &blocks))
            break;
    }
    return spiller_close(&spiller);
}

bool scatter_close(struct scatter *scatter)
{
    struct job *job = scatter->job;
    classifier_close(job, &scatter->classifier);
    splitters_free(job, &scatter->splitters);
    stats_end_stage(&job->stats, STAGE_IDLE);
    if (job_failed(job))
        return false;
    bool any_oversized = false;
    for (size_t i = 0; i < scatter->count; i++) {
        scatter->words += scatter->buckets[i].chain.words;
        scatter->bytes += scatter->buckets[i].chain.bytes;
        any_oversized |= bucket_is_oversized(job, scatter->order, &scatter->buckets[i]);
    }
    /* Splitting a bucket again takes room beside the others. */
    size_t spill_threshold = plan_for_buckets(job, scatter->bytes).spill_threshold;
    if (!scatter->spilled && (!any_oversized || scatter->bytes <= spill_threshold / 3 * 2)) {
        job->held += scatter->bytes;
        return true;
    }
    stats_add(&job->stats, BYTES_SPILLED, scatter->bytes);
    return spill_buckets(scatter) && spill_files_flush(job);
}

/* ---- One worker's part */

struct scatterer *scatterer_open(struct scatter *scatter)
{
    struct job *job = scatter->job;
    const struct order *order = scatter->order;
    stats_end_stage(&job->stats, STAGE_IDLE);
    /* Counting loses the positions of repeats. Under -u only the first one matters. */
    size_t slots = !order->positions || order->unique ? scatter->plan.counter_slots : 0;
    struct scatterer *scatterer = job_malloc(job, sizeof *scatterer);
    if (!scatterer || !repeat_counter_open(job, &scatterer->counter, slots) ||
        !bins_open(job, &scatterer->bins, scatter->count, scatter->plan.block_size,
                   order->positions))
        return NULL;
    for (size_t i = 0; i < scatter->count; i++)
        scatterer->bins.tails[i].cut =
            (uint32_t)(scatter->buckets[i].prefix.size - scatter->prefix_size);
    scatterer->scatter = scatter;
    scatterer->keys = keys_start(job, order, &scatter->key_growth_lock);
    if (order->alphabet->collates && scatter->count > 1 &&
        !(scatterer->keys.cache = rank_cache_new(job)))
        return NULL;
    return scatterer;
}

static bool spill_bins(struct scatterer *scatterer)
{
    struct scatter *scatter = scatterer->scatter;
    struct spiller spiller;
    scatter->spilled = true;
    if (!spiller_open(&spiller, scatter->job, &scatter->lock))
        return false;
    bins_seal(&scatterer->bins);
    for (size_t i = 0; i < scatter->count && !job_failed(scatter->job); i++)
        spiller_add(&spiller, &scatter->buckets[i].chain, &scatterer->bins.chains[i]);
    return spiller_close(&spiller);
}

static bool spill_if_over_threshold(struct scatterer *scatterer)
{
    const struct scatter *scatter = scatterer->scatter;
    stats_end_stage(&scatter->job->stats, STAGE_SCATTER);
    return scatterer->bins.held <= scatter->plan.spill_threshold / scatter->plan.workers ||
           spill_bins(scatterer);
}

static bool find_buckets(struct scatterer *scatterer, struct records batch, size_t count,
                         uint16_t *buckets)
{
    const struct scatter *scatter = scatterer->scatter;
    if (scatter->order->plain || scatter->count == 1) {
        classify(&scatter->classifier, batch.words, count, scatter->job->has_zeros, buckets);
        return true;
    }
    struct word keys[BATCH_MOST];
    bool derived = keys_derive(&scatterer->keys, &scatter->splitters.extent, batch, count, keys);
    if (derived)
        classify(&scatter->classifier, keys, count, false, buckets);
    keys_shrink(&scatterer->keys);
    return derived;
}

bool scatterer_scatter(struct scatterer *scatterer, struct records batch, size_t count)
{
    uint16_t buckets[BATCH_MOST];
    if (!batch.copies)
        count = repeat_counter_filter(&scatterer->counter, batch, count);
    return find_buckets(scatterer, batch, count, buckets) &&
           bins_append(&scatterer->bins, batch, buckets, count) &&
           spill_if_over_threshold(scatterer);
}

bool scatterer_adopt(struct scatterer *scatterer, struct block *block)
{
    struct block_reader reader = block_read(block, scatterer->scatter->order->positions);
    struct record record = block_next(&reader);
    uint16_t bucket;
    if (!find_buckets(scatterer, (struct records){&record.word, &record.position, &record.copies},
                      1, &bucket))
        return false;
    bins_adopt(&scatterer->bins, bucket, record, block);
    return spill_if_over_threshold(scatterer);
}

bool scatterer_close(struct scatterer *scatterer)
{
    struct scatter *scatter = scatterer->scatter;
    struct records batch = scatterer_batch(scatterer, true);
    for (size_t count; (count = repeat_counter_drain(&scatterer->counter, batch)) > 0;)
        if (!scatterer_scatter(scatterer, batch, count))
            return false;
    repeat_counter_close(scatter->job, &scatterer->counter);
    if (job_failed(scatter->job) || (scatter->spilled && !spill_bins(scatterer)))
        return false;
    bins_seal(&scatterer->bins);
    pthread_mutex_lock(&scatter->lock);
    for (size_t i = 0; i < scatter->count; i++)
        chain_join(&scatter->buckets[i].chain, &scatterer->bins.chains[i]);
    pthread_mutex_unlock(&scatter->lock);
    bins_close(&scatterer->bins);
    keys_free(&scatterer->keys);
    job_free(scatter->job, scatterer);
    return true;
}
