#include "scatter/scatter.h"

#include "bucket/spill.h"

/* A bucket has few counted words, and few references, for its size. */
enum { SMALL_BLOCK_SIZE = 512 };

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

/* Spills the words that the blocks refer to as plain ones, and frees the blocks. */
static bool spill_referenced(struct spiller *spiller, struct bucket *bucket, struct chain *blocks)
{
    struct job *job = spiller->job;
    struct bins copies;
    if (!blocks->first)
        return true;
    if (!bins_open(job, &copies, 1, 7 * KIB))
        return false;
    for (struct word_block *block; (block = chain_take(blocks)); job_free(job, block)) {
        size_t count;
        for (const struct word *word = block_references(block, &count); count-- > 0; word++) {
            if (!bins_append(&copies, word, &(uint16_t){0}, 1))
                return false;
            bool last = count == 0 && !blocks->first;
            if (copies.held < SPILL_BUFFER_SIZE && !last)
                continue;
            bins_seal(&copies);
            if (!spiller_add(spiller, &bucket->chains[PLAIN], copies.chains))
                return false;
        }
    }
    bins_close(&copies);
    *blocks = (struct chain){0};
    return true;
}

static bool spill_chain(struct spiller *spiller, struct bucket *bucket, enum form form,
                        struct chain *blocks)
{
    return form == REFERENCED ? spill_referenced(spiller, bucket, blocks)
                              : spiller_add(spiller, &bucket->chains[form], blocks);
}

/* Spills every block that the buckets still hold in memory, such as those of a worker that finished
 * before another began to spill. */
static bool spill_buckets(struct scatter *scatter)
{
    struct spiller spiller;
    if (!spiller_open(&spiller, scatter->job, &scatter->lock))
        return false;
    for (size_t i = 0; i < FORMS * scatter->count; i++) {
        struct bucket *bucket = &scatter->buckets[i / FORMS];
        struct chain *chain = &bucket->chains[i % FORMS];
        struct chain blocks = {.first = chain->first}; /* their words are counted already */
        chain->first = NULL;
        if (!spill_chain(&spiller, bucket, i % FORMS, &blocks))
            break;
        if (i % FORMS == REFERENCED) /* they count as plain ones now */
            *chain = (struct chain){0};
    }
    word_store_free(scatter->job, &scatter->store);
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
        !bins_open(job, &scatterer->bins[COUNTED], scatter->count, SMALL_BLOCK_SIZE) ||
        !bins_open(job, &scatterer->bins[REFERENCED], scatter->count, SMALL_BLOCK_SIZE) ||
        !bins_open(job, &scatterer->bins[EXCLUDED], scatter->count, scatter->plan.block_size))
        return NULL;
    for (size_t i = 0; i < scatter->count; i++)
        scatterer->bins[PLAIN].tails[i].cut = scatterer->bins[EXCLUDED].tails[i].cut =
            (uint16_t)cut_for(scatter, i);
    scatterer->scatter = scatter;
    scatterer->store = (struct word_store){0};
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
            spill_chain(&spiller, &scatter->buckets[i], form, &bins->chains[i]);
    }
    word_store_free(scatter->job, &scatterer->store);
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
    uint64_t held = scatterer->store.blocks.bytes;
    for (int form = 0; form < FORMS; form++)
        held += scatterer->bins[form].held;
    return held <= scatter->plan.spill_threshold / scatter->plan.workers || spill_bins(scatterer);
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

/* Takes the words that go by reference out of the batch, and appends a reference to each, without
 * its bucket's prefix. `form` is how they have come. Returns how many are left, or SIZE_MAX. */
static size_t take_references(struct scatterer *scatterer, enum form form, uint16_t *buckets,
                              size_t count)
{
    struct bins *bins = &scatterer->bins[REFERENCED];
    struct word *words = scatterer->batch;
    struct word references[BATCH_MOST + SLACK / sizeof *words];
    struct word records[BATCH_MOST]; /* the references, as the bytes that the bins get */
    uint16_t their_buckets[BATCH_MOST];
    size_t kept = 0;
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        if (form != REFERENCED && !word_is_for_store(words[i])) {
            buckets[kept] = buckets[i];
            words[kept++] = words[i];
            continue;
        }
        struct word word = word_from(words[i], scatterer->bins[PLAIN].tails[buckets[i]].cut);
        if (form != REFERENCED && !(word = word_store_add(bins->job, &scatterer->store, word)).text)
            return SIZE_MAX;
        bins->chains[buckets[i]].bytes += word.size - sizeof word;
        references[taken] = word;
        records[taken] = (struct word){(const char *)&references[taken], sizeof word};
        their_buckets[taken++] = buckets[i];
    }
    return taken == 0 || bins_append(bins, records, their_buckets, taken) ? kept : SIZE_MAX;
}

/* A batch lies in one piece of text, so its extent tells the words' mean size for next to nothing.
 * The few long words of a batch of short ones are copied with the rest. */
static bool has_long_words(const struct scatterer *scatterer, size_t count)
{
    const struct scatter *scatter = scatterer->scatter;
    const struct word *last = &scatterer->batch[count - 1];
    size_t extent = (size_t)(last->text + last->size - scatterer->batch[0].text);
    return extent >= count * SHORTEST_STORED && scatter->plan.stores_long_words &&
           !scatter->spilled;
}

bool scatterer_scatter(struct scatterer *scatterer, enum form form, size_t count)
{
    uint16_t buckets[BATCH_MOST];
    bool by_reference =
        form == REFERENCED || (form == PLAIN && count > 0 && has_long_words(scatterer, count));
    if (form == PLAIN)
        count = repeat_counter_filter(&scatterer->counter, scatterer->batch, count);
    classify(&scatterer->scatter->classifier, scatterer->batch, count, buckets);
    if (form == COUNTED)
        cut_counted(scatterer, buckets, count);
    if (by_reference && (count = take_references(scatterer, form, buckets, count)) == SIZE_MAX)
        return false;
    if (!bins_append(&scatterer->bins[form], scatterer->batch, buckets, count))
        return false;
    return spill_if_over_threshold(scatterer);
}

static bool scatter_referenced_block(struct scatterer *scatterer, const struct word_block *block)
{
    size_t left;
    for (const struct word *words = block_references(block, &left); left > 0;) {
        size_t count = size_min(left, BATCH_MOST);
        left -= count;
        memcpy(scatterer->batch, words, count * sizeof *words);
        words += count;
        if (!scatterer_scatter(scatterer, REFERENCED, count))
            return false;
    }
    return true;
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

static bool scatter_text_block(struct scatterer *scatterer, enum form form,
                               const struct word_block *block)
{
    for (struct scan scan = scan_start(block->text, block->size); !scan_done(&scan);)
        if (!scatterer_scatter(scatterer, form,
                               scan_next(&scan, scatterer->scatter->job->kernel, scatterer->batch)))
            return false;
    return true;
}

/* A long word moves with its block, for the budget has no room for another copy. */
static bool scatter_long_word(struct scatterer *scatterer, enum form form, struct word_block *block)
{
    uint16_t bucket;
    classify(&scatterer->scatter->classifier, &(struct word){block->text, block->size}, 1, &bucket);
    size_t cut = cut_for(scatterer->scatter, bucket);
    block->size -= cut;
    memmove(block->text, block->text + cut, block->size);
    bins_adopt(&scatterer->bins[form], bucket, block);
    return spill_if_over_threshold(scatterer);
}

bool scatterer_scatter_block(struct scatterer *scatterer, enum form form, struct word_block *block)
{
    if (block->size > SPILL_BUFFER_SIZE) /* no block of several words is as large */
        return scatter_long_word(scatterer, form, block);
    bool scattered = form == REFERENCED ? scatter_referenced_block(scatterer, block)
                     : form == COUNTED  ? scatter_counted_block(scatterer, block)
                                        : scatter_text_block(scatterer, form, block);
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
    pthread_mutex_lock(&scatter->lock);
    word_store_join(&scatter->store, &scatterer->store);
    pthread_mutex_unlock(&scatter->lock);
    job_free(scatter->job, scatterer);
    return true;
}
