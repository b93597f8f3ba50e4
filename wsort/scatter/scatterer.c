#include "scatter/scatterer.h"

#include "order/key.h"

/* A bucket has few counted words, and few references, for its size. */
enum { SMALL_BLOCK_SIZE = 512 };

/* Returns how many leading bytes a word loses to the bucket's common prefix. */
static size_t cut_for(const struct scatter *scatter, size_t bucket)
{
    return scatter->buckets[bucket].prefix.size - scatter->prefix_size;
}

static void cut_prefixes(const struct scatter *scatter, struct bins *bins)
{
    for (size_t i = 0; i < bins->count; i++)
        bins->tails[i].cut = (uint16_t)cut_for(scatter, i);
}

/* A form that cannot occur gets no bins, since clearing and walking them takes time. */
static size_t bins_needed(const struct scatter *scatter, enum form form)
{
    bool absent = (form == KEYLESS && !scatter->plan.drops_keys) ||
                  (form == EXCLUDED && scatter->job->options->without_count == 0);
    return absent ? 0 : scatter->count;
}

struct scatterer *scatterer_open(struct scatter *scatter)
{
    struct job *job = scatter->job;
    stats_end_stage(&job->stats, STAGE_IDLE);
    struct scatterer *scatterer = job_malloc(job, sizeof *scatterer);
    if (!scatterer || !repeat_counter_open(job, &scatterer->counter, scatter->plan.counter_slots))
        return NULL;
    for (int form = 0; form < FORMS; form++) {
        bool small = form == COUNTED || form == REFERENCED;
        if (!bins_open(job, &scatterer->bins[form], bins_needed(scatter, form),
                       small ? SMALL_BLOCK_SIZE : scatter->plan.block_size))
            return NULL;
    }
    cut_prefixes(scatter, &scatterer->bins[PLAIN]);
    cut_prefixes(scatter, &scatterer->bins[EXCLUDED]);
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
        for (size_t i = 0; i < bins->count && !job_failed(scatter->job); i++)
            scatter_spill_chain(&spiller, &scatter->buckets[i], form, &bins->chains[i]);
    }
    word_store_free(scatter->job, &scatterer->store);
    return spiller_close(&spiller);
}

static void hand_over(struct scatter *scatter, enum form form, struct bins *bins)
{
    bins_seal(bins);
    pthread_mutex_lock(&scatter->lock);
    for (size_t i = 0; i < bins->count; i++)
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

/* Strips the batch's keys, and counts them as the bins' bytes all the same. */
static void drop_keys(struct scatterer *scatterer, const uint16_t *buckets, size_t count)
{
    struct bins *bins = &scatterer->bins[KEYLESS];
    for (size_t i = 0; i < count; i++) {
        struct word word = key_strip(bins->job->options, scatterer->batch[i]);
        size_t key_size = scatterer->batch[i].size - word.size;
        bins->chains[buckets[i]].bytes += key_size;
        bins->held += key_size;
        scatterer->batch[i] = word;
    }
}

/* Deriving a key twice pays if it makes its word half as long again. */
static bool has_long_key(const struct options *options, struct word word)
{
    return 2 * word.size > 3 * key_strip(options, word).size;
}

/* Chooses the form for a batch of plain words. The batch lies in one piece of text, so its extent
 * tells the words' mean size for next to nothing. Its last word's key stands for the others. */
static enum form choose_form(const struct scatterer *scatterer, size_t count)
{
    const struct scatter *scatter = scatterer->scatter;
    if (count == 0 || !scatter->plan.stores_long_words || scatter->spilled)
        return PLAIN;
    struct word last = scatterer->batch[count - 1];
    if ((size_t)(last.text + last.size - scatterer->batch[0].text) >= count * SHORTEST_STORED)
        return REFERENCED;
    return scatter->plan.drops_keys && has_long_key(scatter->job->options, last) ? KEYLESS : PLAIN;
}

bool scatterer_scatter(struct scatterer *scatterer, enum form form, size_t count)
{
    uint16_t buckets[BATCH_MOST];
    enum form stored = form;
    if (form == PLAIN) {
        stored = choose_form(scatterer, count);
        count = repeat_counter_filter(&scatterer->counter, scatterer->batch, count);
    }
    classify(&scatterer->scatter->classifier, scatterer->batch, count, buckets);
    if (stored == COUNTED)
        cut_counted(scatterer, buckets, count);
    if (stored == KEYLESS)
        drop_keys(scatterer, buckets, count);
    if (stored == REFERENCED) {
        if ((count = take_references(scatterer, form, buckets, count)) == SIZE_MAX)
            return false;
        stored = PLAIN;
    }
    return bins_append(&scatterer->bins[stored], scatterer->batch, buckets, count) &&
           spill_if_over_threshold(scatterer);
}

bool scatterer_adopt(struct scatterer *scatterer, enum form form, struct word_block *block)
{
    uint16_t bucket;
    classify(&scatterer->scatter->classifier, &(struct word){block->text, block->size}, 1, &bucket);
    size_t cut = cut_for(scatterer->scatter, bucket);
    block->size -= cut;
    memmove(block->text, block->text + cut, block->size);
    bins_adopt(&scatterer->bins[form], bucket, block);
    return spill_if_over_threshold(scatterer);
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
