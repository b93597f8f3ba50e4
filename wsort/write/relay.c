#include "write/relay.h"

#include "scatter/sample.h"

/* A batch of this size stays in the L1 cache. */
#define BATCH_BYTES (16 * KIB)

/* To sample a spilled bucket is to read most of it, so only one in so many is sampled. */
enum { SPILLED_PER_SAMPLED = 16 };

static struct word join(char *to, struct word prefix, struct word rest)
{
    word_copy(word_copy(to, prefix), rest);
    return (struct word){to, prefix.size + rest.size};
}

static bool scatter_batch(struct relay *relay)
{
    size_t count = relay->count;
    relay->count = relay->used = 0;
    return scatterer_scatter(relay->scatterer, scatterer_batch(relay->scatterer, true), count);
}

static bool make_room(struct relay *relay, size_t size)
{
    if (!relay->scatterer) {
        relay->text = (struct buffer){relay->scatter->job, .usual = BATCH_BYTES};
        relay->scatterer = scatterer_open(relay->scatter);
    }
    return relay->scatterer && scatter_batch(relay) && buffer_reserve(&relay->text, size);
}

bool relay_add(struct relay *relay, struct word prefix, struct record record)
{
    size_t size = prefix.size + record.word.size;
    if ((relay->used + size >= relay->text.capacity || relay->count == BATCH_MOST) &&
        !make_room(relay, size))
        return false;
    record.word = join(relay->text.text + relay->used, prefix, record.word);
    record_set(scatterer_batch(relay->scatterer, true), relay->count++, record);
    relay->used += size;
    if (size <= BATCH_BYTES)
        return true;
    /* The budget has no room to keep a second copy of a long line. */
    bool scattered = scatter_batch(relay);
    buffer_shrink(&relay->text);
    return scattered;
}

bool relay_close(struct relay *relay)
{
    bool closed = !relay->scatterer || (scatter_batch(relay) && scatterer_close(relay->scatterer));
    if (relay->text.text)
        buffer_free(&relay->text);
    return closed;
}

/* Takes the block's words as if each occurred once. Long lines are left out. */
static bool predict_block(struct bins *model, const struct prefix *prefix,
                          const struct block *block, bool positions)
{
    char text[sizeof prefix->text + KIB + SLACK];
    for (struct block_reader reader = block_read(block, positions); block_has_more(&reader);) {
        struct record record = block_next(&reader);
        if (record.word.size > KIB || record.copies != 1)
            continue;
        record.word = join(text, prefix_word(prefix), record.word);
        if (!bins_add(model, 0, record))
            return false;
    }
    return true;
}

bool relay_predict(const struct scatter *first, const struct order *second, size_t wanted,
                   struct bucket *model)
{
    struct job *job = first->job;
    bool positions = first->order->positions;
    struct bins bins;
    if (first->bytes == 0)
        return true;
    if (!bins_open(job, &bins, 1, 7 * KIB, second->positions))
        return false;
    size_t stride = bucket_is_spilled(&first->buckets[first->count / 2]) ? SPILLED_PER_SAMPLED : 1;
    for (size_t i = 0; i < first->count && bins.held < MIB; i += stride) {
        const struct bucket *bucket = &first->buckets[i];
        struct bucket sample = {0};
        size_t share = (size_t)(wanted * stride * bucket->chain.bytes / first->bytes);
        if (!sample_bucket(job, bucket, positions,
                           bucket->uniform ? 1 : size_min(share, wanted) + 1, &sample))
            return false;
        for (const struct block *block = sample.chain.first; block; block = block->next)
            if (!predict_block(&bins, &bucket->prefix, block, positions))
                return false;
        bucket_free(job, &sample);
    }
    bins_seal(&bins);
    model->chain = bins.chains[0];
    bins_close(&bins);
    return true;
}
