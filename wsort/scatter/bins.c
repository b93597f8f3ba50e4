#include "scatter/bins.h"

#include "base/size.h"

/* liballoc takes a lock for larger blocks. This size also keeps a tail's 16-bit word count from
 * overflowing. */
#define LARGEST_BLOCK (32 * KIB)

bool bins_open(struct job *job, struct bins *bins, size_t count, size_t block_size)
{
    *bins = (struct bins){
        .job = job,
        .count = count,
        .block_size = block_size,
        .tails = job_calloc(job, count, sizeof *bins->tails),
        .chains = job_calloc(job, count, sizeof *bins->chains),
    };
    return bins->tails && bins->chains;
}

void bins_close(struct bins *bins)
{
    job_free(bins->job, bins->tails);
    job_free(bins->job, bins->chains);
}

static void seal(struct tail *tail, struct chain *chain)
{
    if (!tail->at)
        return;
    chain->last->size = (size_t)(tail->at - chain->last->text);
    chain->bytes += chain->last->size;
    chain->words += tail->words;
    *tail = (struct tail){.cut = tail->cut};
}

void bins_seal(struct bins *bins)
{
    for (size_t bin = 0; bin < bins->count; bin++)
        seal(&bins->tails[bin], &bins->chains[bin]);
    bins->held = 0;
}

static void note_longest(struct job *job, size_t size)
{
    size_t longest = job->longest;
    while (size > longest && !atomic_compare_exchange_weak(&job->longest, &longest, size))
        continue;
}

void bins_adopt(struct bins *bins, size_t bin, struct word_block *block)
{
    note_longest(bins->job, block->size);
    bins->held += WORD_BLOCK_OVERHEAD + block->size;
    block->next = NULL;
    struct chain longer = {block, block, .words = 1, .bytes = block->size};
    chain_join(&longer, &bins->chains[bin]); /* the open block stays last */
    bins->chains[bin] = longer;
}

/* Blocks grow with their bin. That keeps the waste small, both at the end of each block, however
 * long the words, and in the bin's last, partly filled block. */
static size_t next_block_size(const struct bins *bins, size_t bin)
{
    size_t share = size_clamp(bins->chains[bin].bytes / 16, 1, LARGEST_BLOCK);
    return size_max(bins->block_size, word_block_size_within(share));
}

/* A word that would waste much of a block gets one of its own size. */
static __attribute__((noinline)) bool append_to_new_block(struct bins *bins, size_t bin,
                                                          struct word word)
{
    size_t block_size = next_block_size(bins, bin);
    bool alone = word.size > block_size / 4;
    size_t capacity = alone ? word.size : block_size - WORD_BLOCK_OVERHEAD;
    struct word_block *block = word_block_new(bins->job, capacity);
    if (!block)
        return false;
    block->size = word.size;
    word_copy(block->text, word);
    if (alone) {
        bins_adopt(bins, bin, block);
        return true;
    }
    bins->held += WORD_BLOCK_OVERHEAD + capacity;
    struct chain *chain = &bins->chains[bin];
    struct tail *tail = &bins->tails[bin];
    seal(tail, chain);
    chain_join(chain, &(struct chain){.first = block, .last = block});
    *tail = (struct tail){block->text + word.size, (uint32_t)(capacity - word.size), 1, tail->cut};
    return true;
}

bool bins_append(struct bins *bins, const struct word *words, const uint16_t *buckets, size_t count)
{
    struct tail *tails = bins->tails;
    for (size_t i = 0; i < count; i++) {
        struct tail *tail = &tails[buckets[i]];
        struct word word = word_from(words[i], tail->cut);
        if (__builtin_expect(word.size > tail->room, 0)) {
            if (!append_to_new_block(bins, buckets[i], word))
                return false;
            continue;
        }
        char *at = tail->at;
        tail->at = at + word.size;
        tail->room -= (uint32_t)word.size;
        tail->words++;
        /* There are too many bins for the processor to see them as streams. */
        __builtin_prefetch(at + 96, 1);
        word_copy(at, word);
    }
    return true;
}
