#include "bucket/bucket.h"

#include "base/size.h"

/* The sorter's entries have index bits for no more words than this. A bucket of more bytes would
 * outgrow the cache, and keep the other workers waiting for their turn to write. */
#define MOST_WORDS ((size_t)1 << ENTRY_INDEX_BITS)
#define MOST_BYTES (2 * MIB)

bool bucket_is_oversized(const struct job *job, const struct bucket *bucket)
{
    uint64_t words = bucket_words(bucket);
    uint64_t bytes = bucket_bytes(bucket);
    /* Splitting very long lines gains no speed, and its sample and splitters would copy them. So
     * they are split only to be read back in parts. */
    bool stays_whole = !bucket_is_spilled(bucket) && bytes / MOST_BYTES >= words / 2;
    return !bucket->uniform &&
           (words > MOST_WORDS || (bytes > MOST_BYTES + job->longest && !stays_whole));
}

struct word_block *word_block_new(struct job *job, size_t capacity)
{
    struct word_block *block = job_malloc(job, WORD_BLOCK_OVERHEAD + capacity);
    if (block)
        *block = (struct word_block){0};
    return block;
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

struct word_block *chain_take(struct chain *chain)
{
    struct word_block *block = chain->first;
    if (block)
        chain->first = block->next;
    return block;
}

void bucket_free(struct job *job, struct bucket *bucket)
{
    for (int form = 0; form < FORMS; form++)
        while (bucket->chains[form].first)
            job_free(job, chain_take(&bucket->chains[form]));
}
