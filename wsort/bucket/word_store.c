#include "bucket/word_store.h"

#include "base/size.h"

/* Blocks grow with the store, so that neither a block's end nor the last block wastes much. */
#define FIRST_BLOCK (4 * LONGEST_STORED)
#define LARGEST_BLOCK (512 * KIB)

static bool add_block(struct job *job, struct word_store *store)
{
    size_t capacity = size_clamp(store->blocks.bytes / 4, FIRST_BLOCK, LARGEST_BLOCK);
    struct word_block *block = word_block_new(job, capacity);
    if (!block)
        return false;
    chain_join(&store->blocks, &(struct chain){.first = block, .last = block, .bytes = capacity});
    store->at = block->text;
    store->end = block->text + capacity;
    return true;
}

struct word word_store_add(struct job *job, struct word_store *store, struct word word)
{
    if (word.size > (size_t)(store->end - store->at) && !add_block(job, store))
        return (struct word){NULL, 0};
    word.text = memcpy(store->at, word.text, word.size);
    store->at += word.size;
    return word;
}

void word_store_join(struct word_store *store, struct word_store *more)
{
    chain_join(&store->blocks, &more->blocks);
    *more = (struct word_store){0};
}

void word_store_free(struct job *job, struct word_store *store)
{
    while (store->blocks.first)
        job_free(job, chain_take(&store->blocks));
    *store = (struct word_store){0};
}
