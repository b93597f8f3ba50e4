#include "scatter/scatter.h"

#include "bucket/spill.h"

/* A repeat counter leaves only a few counted words in each bucket. */
enum { COUNTED_BLOCK_SIZE = 512 };

bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model)
{
    struct splitters splitters = {0};
    if (model && !splitters_choose(job, &plan, model, &splitters))
        return false;
    const struct prefix *prefix = model ? &model->prefix : &(struct prefix){0};
    *scatter = (struct scatter){
        .job = job,
        .plan = plan,
        .prefix_size = prefix->size,
        .count = splitters.count + 1,
        .buckets = splitters_make_buckets(job, &splitters, prefix),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    bool opened = scatter->buckets && classifier_open(job, &scatter->classifier, splitters);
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
    for (size_t i = 0; i < FORMS * scatter->count; i++) {
        struct chain *chain = &scatter->buckets[i / FORMS].chains[i % FORMS];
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
    stats_end_stage(&job->stats, STAGE_IDLE);
    if (job_failed(job))
        return false;
    bool any_oversized = false;
    for (size_t i = 0; i < scatter->count; i++) {
        scatter->words += bucket_words(&scatter->buckets[i]);
        scatter->bytes += bucket_bytes(&scatter->buckets[i]);
        any_oversized |= bucket_is_oversized(job, &scatter->buckets[i]);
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

/* Returns how many leading bytes a word loses to the bucket's common prefix. */
static size_t cut_for(const struct scatter *scatter, size_t bucket)
{
    return scatter->buckets[bucket].prefix.size - scatter->prefix_size;
}

struct scatterer *scatterer_open(struct scatter *scatter)
{
    struct job *job = scatter->job;
    stats_end_stage(&job->stats, STAGE_IDLE);
    struct scatterer *scatterer = job_malloc(job, sizeof *scatterer);
    if (!scatterer || !repeat_counter_open(job, &scatterer->counter, scatter->plan.counter_slots) ||
        !bins_open(job, &scatterer->bins[PLAIN], scatter->count, scatter->plan.block_size) ||
        !bins_open(job, &scatterer->bins[COUNTED], scatter->count, COUNTED_BLOCK_SIZE))
        return NULL;
    for (size_t i = 0; i < scatter->count; i++)
        scatterer->bins[PLAIN].tails[i].cut = (uint16_t)cut_for(scatter, i);
    scatterer->scatter = scatter;
    return scatterer;
}

static bool spill_bins(struct scatterer *scatterer)
{
    struct scatter *scatter = scatterer->scatter;
    struct spiller spiller;
    scatter->spilled = true;
    if (!spiller_open(&spiller, scatter->job, &scatter->lock))
        return false;
    for (int form = 0; form < FORMS; form++) {
        struct bins *bins = &scatterer->bins[form];
        bins_seal(bins);
        for (size_t i = 0; i < scatter->count && !job_failed(scatter->job); i++)
            spiller_add(&spiller, &scatter->buckets[i].chains[form], &bins->chains[i]);
    }
    return spiller_close(&spiller);
}

static void hand_over(struct scatter *scatter, enum form form, struct bins *bins)
{
    bins_seal(bins);
    pthread_mutex_lock(&scatter->lock);
    for (size_t i = 0; i < scatter->count; i++)
        chain_join(&scatter->buckets[i].chains[form], &bins->chains[i]);
    pthread_mutex_unlock(&scatter->lock);
}

static bool spill_if_over_threshold(struct scatterer *scatterer)
{
    const struct scatter *scatter = scatterer->scatter;
    stats_end_stage(&scatter->job->stats, STAGE_SCATTER);
    return scatterer->bins[PLAIN].held + scatterer->bins[COUNTED].held <=
               scatter->plan.spill_threshold / scatter->plan.workers ||
           spill_bins(scatterer);
}

/* A counted word has a fixed size, so its prefix is cut by moving the rest of its text forward. */
static void cut_counted(struct scatterer *scatterer, const uint16_t *buckets, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *text = (char *)scatterer->batch[i].text;
        size_t cut = cut_for(scatterer->scatter, buckets[i]);
        memmove(text, text + cut, offsetof(struct counted, copies) - cut);
    }
}

bool scatterer_scatter(struct scatterer *scatterer, enum form form, size_t count)
{
    uint16_t buckets[BATCH_MOST];
    if (form == PLAIN)
        count = repeat_counter_filter(&scatterer->counter, scatterer->batch, count);
    classify(&scatterer->scatter->classifier, scatterer->batch, count, buckets);
    if (form == COUNTED)
        cut_counted(scatterer, buckets, count);
    if (!bins_append(&scatterer->bins[form], scatterer->batch, buckets, count))
        return false;
    return spill_if_over_threshold(scatterer);
}

static bool scatter_counted_block(struct scatterer *scatterer, const struct word_block *block)
{
    for (size_t at = 0; at < block->size;) {
        size_t count = 0;
        for (; count < BATCH_MOST && at < block->size; at += sizeof(struct counted))
            scatterer->batch[count++] = (struct word){block->text + at, sizeof(struct counted)};
        if (!scatterer_scatter(scatterer, COUNTED, count))
            return false;
    }
    return true;
}

static bool scatter_plain_block(struct scatterer *scatterer, const struct word_block *block)
{
    for (struct scan scan = scan_start(block->text, block->size); !scan_done(&scan);)
        if (!scatterer_scatter(scatterer, PLAIN,
                               scan_next(&scan, scatterer->scatter->job->kernel, scatterer->batch)))
            return false;
    return true;
}

/* A long word moves with its block, for the budget has no room for another copy. */
static bool scatter_long_word(struct scatterer *scatterer, struct word_block *block)
{
    uint16_t bucket;
    classify(&scatterer->scatter->classifier, &(struct word){block->text, block->size}, 1, &bucket);
    size_t cut = cut_for(scatterer->scatter, bucket);
    block->size -= cut;
    memmove(block->text, block->text + cut, block->size);
    bins_adopt(&scatterer->bins[PLAIN], bucket, block);
    return spill_if_over_threshold(scatterer);
}

bool scatterer_scatter_block(struct scatterer *scatterer, enum form form, struct word_block *block)
{
    if (block->size > SPILL_BUFFER_SIZE) /* no block of several words is as large */
        return scatter_long_word(scatterer, block);
    bool scattered = form == PLAIN ? scatter_plain_block(scatterer, block)
                                   : scatter_counted_block(scatterer, block);
    job_free(scatterer->scatter->job, block);
    return scattered;
}

bool scatterer_close(struct scatterer *scatterer)
{
    struct scatter *scatter = scatterer->scatter;
    for (size_t count;
         (count = repeat_counter_drain(&scatterer->counter, scatterer->batch, BATCH_MOST)) > 0;)
        if (!scatterer_scatter(scatterer, COUNTED, count))
            return false;
    repeat_counter_close(scatter->job, &scatterer->counter);
    if (job_failed(scatter->job) || (scatter->spilled && !spill_bins(scatterer)))
        return false;
    for (int form = 0; form < FORMS; form++) {
        hand_over(scatter, form, &scatterer->bins[form]);
        bins_close(&scatterer->bins[form]);
    }
    job_free(scatter->job, scatterer);
    return true;
}
