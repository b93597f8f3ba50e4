#include "bucket.h"

#include "size.h"

/* An entry's index counts no more words. And a larger bucket leaves the cache, and keeps the other
 * workers waiting for their turn to write. */
#define MOST_WORDS ((size_t)1 << ENTRY_INDEX_BITS)
#define MOST_BYTES (2 * MIB)

bool bucket_is_oversized(const struct bucket *bucket)
{
    uint64_t words = bucket_words(bucket);
    return !bucket->uniform && words > 1 &&
           (words > MOST_WORDS || bucket_bytes(bucket) > MOST_BYTES);
}

struct block *block_new(struct job *job, size_t capacity)
{
    struct block *block = job_malloc(job, BLOCK_OVERHEAD + capacity);
    if (!block)
        return NULL;
    *block = (struct block){.capacity = capacity};
    atomic_fetch_add_explicit(&job->held, BLOCK_OVERHEAD + capacity, memory_order_relaxed);
    return block;
}

void block_free(struct job *job, struct block *block)
{
    atomic_fetch_sub_explicit(&job->held, BLOCK_OVERHEAD + block->capacity, memory_order_relaxed);
    job_free(job, block);
}

void chain_join(struct chain *chain, struct chain *more)
{
    if (!more->first)
        return;
    *(chain->first ? &chain->last->next : &chain->first) = more->first;
    chain->last = more->last;
    chain->words += more->words;
    chain->bytes += more->bytes;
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
    for (int form = 0; form < FORMS; form++)
        while (bucket->chains[form].first)
            block_free(job, chain_take(&bucket->chains[form]));
}
