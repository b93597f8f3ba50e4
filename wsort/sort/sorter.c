#include "sort/sorter.h"

#include "base/size.h"
#include "bucket/word_store.h"
#include "order/scan.h"

/* Makes room for `count` words. Forgets those that it held. */
static bool reserve(struct sorter *sorter, size_t count)
{
    if (sorter->words && count <= sorter->capacity)
        return true;
    sorter_free(sorter);
    size_t capacity = size_min(count + count / 4, ENTRY_INDEX_MASK + 1);
    size_t length = capacity + KERNEL_SPARE;
    size_t bitmap = length / 64;
    sorter->words = job_malloc(
        sorter->job, length * (sizeof(struct word) + 2 * sizeof(uint64_t) + sizeof(uint16_t)) +
                         bitmap * sizeof(uint64_t));
    if (!sorter->words)
        return false;
    sorter->capacity = capacity;
    sorter->entries = (uint64_t *)(sorter->words + length);
    sorter->scratch = sorter->entries + length;
    sorter->tied = sorter->scratch + length;
    sorter->edges = (uint16_t *)(sorter->tied + bitmap);
    return true;
}

void sorter_free(struct sorter *sorter)
{
    job_free(sorter->job, sorter->words);
    *sorter = (struct sorter){.job = sorter->job};
}

static uint64_t make_entry(const struct word *words, size_t index, size_t depth)
{
    return (word_key(words[index].text + depth) & ~ENTRY_INDEX_MASK) | index;
}

/* The range of the bitmap's elements that may have a bit set, plus one more element. */
struct span {
    size_t first, end;
};

/* Gives each tied entry the key at `depth`, and lists the first and last entry of each run of ties.
 * Returns the number of runs. */
static size_t reload_keys(struct sorter *sorter, struct span span, size_t depth)
{
    const struct word *words = sorter->words;
    uint16_t *edge = sorter->edges;
    uint64_t carry = 0;
    for (size_t at = span.first; at < span.end; at++) {
        uint64_t *entries = sorter->entries + 64 * at;
        uint64_t with_next = sorter->tied[at];
        uint64_t with_previous = with_next << 1 | carry;
        carry = with_next >> 63;
        for (uint64_t bits = with_next | with_previous; bits; bits &= bits - 1) {
            uint64_t *entry = entries + (unsigned)__builtin_ctzll(bits);
            *entry = make_entry(words, *entry & ENTRY_INDEX_MASK, depth);
        }
        for (uint64_t bits = with_next ^ with_previous; bits; bits &= bits - 1)
            *edge++ = (uint16_t)(64 * at + (size_t)__builtin_ctzll(bits));
    }
    return (size_t)(edge - sorter->edges) / 2;
}

/* Clears the ties that the new keys have settled, and narrows the span to those that remain.
 * Returns whether any tie was settled. */
static bool settle_ties(struct sorter *sorter, struct span *span)
{
    struct span left = {0, 0};
    bool settled = false;
    for (size_t at = span->first; at < span->end; at++) {
        uint64_t tied = sorter->tied[at];
        if (!tied)
            continue;
        sorter->tied[at] = sorter->job->kernel->still_tied(sorter->entries + 64 * at, tied);
        settled |= sorter->tied[at] != tied;
        if (sorter->tied[at])
            left = (struct span){left.end ? left.first : at, at + 2};
    }
    *span = left;
    return settled;
}

/* The search for a common prefix of tied words first looks this far, which covers a word of 100
 * bytes. It doubles its reach only after skipping all that it saw, so it reads no word many
 * times. */
enum { FIRST_REACH = 128 };

/* Returns how many bytes from `depth` on every tied pair has in common, up to `reach`. */
static size_t tied_prefix_size(const struct sorter *sorter, struct span span, size_t depth,
                               size_t reach)
{
    size_t skipped = reach;
    for (size_t at = span.first; at < span.end && skipped > 0; at++) {
        for (uint64_t bits = sorter->tied[at]; bits; bits &= bits - 1) {
            size_t rank = 64 * at + (size_t)__builtin_ctzll(bits);
            skipped = common_prefix(sorter_word(sorter, rank).text + depth,
                                    sorter_word(sorter, rank + 1).text + depth, skipped);
        }
    }
    return skipped;
}

/* Sorts the first `count` words, which agree in their first `shared` bytes. */
static void sort_words(struct sorter *sorter, size_t count, size_t shared)
{
    sorter->count = count;
    if (count == 0)
        return;
    uint64_t *entries = sorter->entries;
    const struct word *words = sorter->words;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        entries[i] = make_entry(words, i, shared);

    /* All begin as one run of ties. */
    size_t last = count - 1;
    struct span span = {0, last / 64 + 2};
    memset(sorter->tied, 0xff, last / 64 * sizeof(uint64_t));
    sorter->tied[last / 64] = ((uint64_t)1 << last % 64) - 1;
    sorter->tied[last / 64 + 1] = 0;
    sorter->edges[0] = 0;
    sorter->edges[1] = (uint16_t)last;

    size_t reach = FIRST_REACH;
    for (size_t runs = 1, depth = shared; runs > 0; runs = reload_keys(sorter, span, depth)) {
        sorter->job->kernel->sort_runs(entries, sorter->scratch, sorter->edges, runs);
        depth += ENTRY_KEY_BYTES;
        size_t skipped =
            settle_ties(sorter, &span) ? 0 : tied_prefix_size(sorter, span, depth, reach);
        depth += skipped;
        reach = skipped == reach ? 2 * reach : FIRST_REACH;
    }
}

/* Past this much of a word, the processor sees the stream by itself. */
enum { PREFETCHED_OF_A_WORD = 512 };

static void prefetch(const void *start, size_t size)
{
    for (size_t at = 0; start && at < size; at += 64)
        __builtin_prefetch((const char *)start + at);
}

/* Lists the words of a chain's text from `word` on, and returns the end of the list. */
static struct word *list_words(const struct kernel *kernel, const struct chain *chain,
                               struct word *word)
{
    for (const struct word_block *block = chain->first; block; block = block->next) {
        prefetch(block->next, size_min(block->size, 4 * KIB));
        for (struct scan scan = scan_start(block->text, block->size); !scan_done(&scan);)
            word += scan_next(&scan, kernel, word);
    }
    return word;
}

bool sorter_sort_bucket(struct sorter *sorter, const struct bucket *bucket)
{
    if (!reserve(sorter, (size_t)bucket_words(bucket)))
        return false;
    struct word *word = list_words(sorter->job->kernel, &bucket->chains[PLAIN], sorter->words);
    for (const struct word_block *block = bucket->chains[REFERENCED].first; block;
         block = block->next) {
        size_t count;
        for (const struct word *reference = block_references(block, &count); count-- > 0;) {
            *word = *reference++;
            prefetch(word->text, size_min(word->size, PREFETCHED_OF_A_WORD));
            word++;
        }
    }
    sorter->plain = (size_t)(word - sorter->words);
    for (const struct word_block *block = bucket->chains[COUNTED].first; block; block = block->next)
        for (size_t at = 0; at < block->size; at += sizeof(struct counted))
            *word++ = (struct word){block->text + at, strlen(block->text + at) + 1};
    sorter->included = (size_t)(word - sorter->words);
    word = list_words(sorter->job->kernel, &bucket->chains[EXCLUDED], word);
    sort_words(sorter, (size_t)(word - sorter->words), bucket->shared);
    return true;
}
