#include "bucket/bucket.h"

#include "order/order.h"

/* A bucket of more bytes would outgrow the cache, and keep the other workers waiting for their turn
 * to write. */
#define MOST_BYTES (2 * MIB)

bool bucket_is_oversized(const struct job *job, const struct order *order,
                         const struct bucket *bucket)
{
    uint64_t words = bucket->chain.words;
    uint64_t bytes = bucket->chain.bytes;
    /* Splitting very long lines gains no speed, and its sample and splitters would copy them. So
     * they are split only to be read back in parts, or to make room for copies of their fields. */
    bool stays_whole =
        !bucket_is_spilled(bucket) && !order->copies_fields && bytes / MOST_BYTES >= words / 2;
    return !bucket->uniform && !bucket_is_excluded(bucket) &&
           (words > BUCKET_MOST_WORDS || (bytes > MOST_BYTES + job->longest && !stays_whole));
}

void chain_count(struct chain *chain, const struct chain *more)
{
    chain->words += more->words;
    chain->bytes += more->bytes;
    chain->has_copies |= more->has_copies;
    chain->has_exclusions |= more->has_exclusions;
}

void chain_join(struct chain *chain, struct chain *more)
{
    if (!more->first)
        return;
    *(chain->first ? &chain->last->next : &chain->first) = more->first;
    chain->last = more->last;
    chain_count(chain, more);
    *more = (struct chain){0};
}

struct block *chain_take(struct chain *chain)
{
    struct block *block = chain->first;
    if (block)
        chain->first = block->next;
    return block;
}

void bucket_free(struct job *job, struct bucket *bucket)
{
    while (bucket->chain.first)
        job_free(job, chain_take(&bucket->chain));
}
