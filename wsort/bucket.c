#include "bucket.h"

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
            job_free(job, chain_take(&bucket->chains[form]));
}
