#include "scatter/scatter.h"

#include "bucket/spill.h"

/* A tally leaves only a few counted words in each bucket. */
enum { COUNTED_BLOCK_SIZE = 512 };

bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model)
{
    struct splitters splitters = {0};
    if (model && !splitters_choose(job, &plan, model, &splitters))
        return false;
    const struct stem *stem = model ? &model->stem : &(struct stem){0};
    *scatter = (struct scatter){
        .job = job,
        .plan = plan,
        .stem_size = stem->size,
        .count = splitters.count + 1,
        .buckets = splitters_make_buckets(job, &splitters, stem),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    bool opened = scatter->buckets && classifier_open(job, &scatter->classifier, splitters);
    meter_lap(&job->meter, STAGE_SAMPLE);
    return opened;
}

/* What dealers left in memory before another had to spill, or all of it. */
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
    meter_lap(&job->meter, STAGE_IDLE);
    if (job_failed(job))
        return false;
    bool any_oversized = false;
    for (size_t i = 0; i < scatter->count; i++) {
        scatter->words += bucket_words(&scatter->buckets[i]);
        scatter->bytes += bucket_bytes(&scatter->buckets[i]);
        any_oversized |= bucket_is_oversized(job, &scatter->buckets[i]);
    }
    /* Splitting a bucket again takes room beside the others. */
    size_t allowance = plan_for_buckets(job, scatter->bytes).allowance;
    if (!scatter->spilled && (!any_oversized || scatter->bytes <= allowance / 3 * 2)) {
        job->held += scatter->bytes;
        return true;
    }
    meter_add(&job->meter, BYTES_SPILLED, scatter->bytes);
    return spill_buckets(scatter) && spill_files_flush(job);
}

/* How many bytes a word loses as it enters the bucket. */
static size_t cut_for(const struct scatter *scatter, size_t bucket)
{
    return scatter->buckets[bucket].stem.size - scatter->stem_size;
}

struct dealer *dealer_open(struct scatter *scatter)
{
    struct job *job = scatter->job;
    meter_lap(&job->meter, STAGE_IDLE);
    struct dealer *dealer = job_malloc(job, sizeof *dealer);
    if (!dealer || !tally_open(job, &dealer->tally, scatter->plan.tally_slots) ||
        !bins_open(job, &dealer->bins[PLAIN], scatter->count, scatter->plan.block_size) ||
        !bins_open(job, &dealer->bins[COUNTED], scatter->count, COUNTED_BLOCK_SIZE))
        return NULL;
    for (size_t i = 0; i < scatter->count; i++)
        dealer->bins[PLAIN].tails[i].cut = (uint16_t)cut_for(scatter, i);
    dealer->scatter = scatter;
    return dealer;
}

static bool spill_bins(struct dealer *dealer)
{
    struct scatter *scatter = dealer->scatter;
    struct spiller spiller;
    scatter->spilled = true;
    if (!spiller_open(&spiller, scatter->job, &scatter->lock))
        return false;
    for (int form = 0; form < FORMS; form++) {
        struct bins *bins = &dealer->bins[form];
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

static bool keep_to_allowance(struct dealer *dealer)
{
    const struct scatter *scatter = dealer->scatter;
    meter_lap(&scatter->job->meter, STAGE_SCATTER);
    return dealer->bins[PLAIN].held + dealer->bins[COUNTED].held <=
               scatter->plan.allowance / scatter->plan.workers ||
           spill_bins(dealer);
}

/* A counted word keeps its size, so its text moves up within it. */
static void cut_counted(struct dealer *dealer, const uint16_t *buckets, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *text = (char *)dealer->batch[i].text;
        size_t cut = cut_for(dealer->scatter, buckets[i]);
        memmove(text, text + cut, offsetof(struct counted, copies) - cut);
    }
}

bool dealer_deal(struct dealer *dealer, enum form form, size_t count)
{
    uint16_t buckets[BATCH_MOST];
    if (form == PLAIN)
        count = tally_filter(&dealer->tally, dealer->batch, count);
    classify(&dealer->scatter->classifier, dealer->batch, count, buckets);
    if (form == COUNTED)
        cut_counted(dealer, buckets, count);
    if (!bins_append(&dealer->bins[form], dealer->batch, buckets, count))
        return false;
    return keep_to_allowance(dealer);
}

static bool deal_counted_block(struct dealer *dealer, const struct block *block)
{
    for (size_t at = 0; at < block->size;) {
        size_t count = 0;
        for (; count < BATCH_MOST && at < block->size; at += sizeof(struct counted))
            dealer->batch[count++] = (struct word){block->text + at, sizeof(struct counted)};
        if (!dealer_deal(dealer, COUNTED, count))
            return false;
    }
    return true;
}

static bool deal_plain_block(struct dealer *dealer, const struct block *block)
{
    for (struct scan scan = scan_start(block->text, block->size); !scan_done(&scan);)
        if (!dealer_deal(dealer, PLAIN,
                         scan_next(&scan, dealer->scatter->job->kernel, dealer->batch)))
            return false;
    return true;
}

/* A long word moves with its block, for the budget has no room for another copy. */
static bool deal_long_word(struct dealer *dealer, struct block *block)
{
    uint16_t bucket;
    classify(&dealer->scatter->classifier, &(struct word){block->text, block->size}, 1, &bucket);
    size_t cut = cut_for(dealer->scatter, bucket);
    block->size -= cut;
    memmove(block->text, block->text + cut, block->size);
    bins_adopt(&dealer->bins[PLAIN], bucket, block);
    return keep_to_allowance(dealer);
}

bool dealer_deal_block(struct dealer *dealer, enum form form, struct block *block)
{
    if (block->size > SPILL_STAGE_SIZE) /* no block of several words is as large */
        return deal_long_word(dealer, block);
    bool dealt =
        form == PLAIN ? deal_plain_block(dealer, block) : deal_counted_block(dealer, block);
    job_free(dealer->scatter->job, block);
    return dealt;
}

bool dealer_close(struct dealer *dealer)
{
    struct scatter *scatter = dealer->scatter;
    for (size_t count; (count = tally_drain(&dealer->tally, dealer->batch, BATCH_MOST)) > 0;)
        if (!dealer_deal(dealer, COUNTED, count))
            return false;
    tally_close(scatter->job, &dealer->tally);
    if (job_failed(scatter->job) || (scatter->spilled && !spill_bins(dealer)))
        return false;
    for (int form = 0; form < FORMS; form++) {
        hand_over(scatter, form, &dealer->bins[form]);
        bins_close(&dealer->bins[form]);
    }
    job_free(scatter->job, dealer);
    return true;
}
