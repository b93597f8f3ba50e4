/* A bucket holds, in no order, the words of one stretch of the output. */
#ifndef WSORT_BUCKET_H
#define WSORT_BUCKET_H

#include "base/word.h"
#include "job/job.h"

/* Words, or counted words, back to back, and SLACK bytes to spare. */
struct word_block {
    struct word_block *next;
    size_t size;
    _Alignas(16) char text[];
};

enum { WORD_BLOCK_OVERHEAD = sizeof(struct word_block) + SLACK };

/* Seven eighths of a power of two is a size that fills liballoc's runs well. */
static inline size_t word_block_size_within(size_t most)
{
    return size_floor2(most) / 8 * 7;
}

/* A short word that stands for several copies of itself. */
struct counted {
    char text[12];
    uint32_t copies;
};

struct chain {
    struct word_block *first, *last;
    struct extent spilled; /* the last that was */
    uint64_t words, bytes;
};

enum form { PLAIN, COUNTED, FORMS };

/* Bytes that every word of a bucket opens with. It has room for any word of the contest, in whole
 * steps of word_copy, and so needs no SLACK. */
struct prefix {
    size_t size;
    char text[128];
};

/* Its blocks hold the words without the prefix, which saves memory and the time to touch it. */
struct bucket {
    struct chain chains[FORMS];
    size_t shared; /* past the prefix, all its words are known to agree in this many bytes */
    bool uniform;  /* all its words are known to be equal */
    struct prefix prefix;
};

static inline uint64_t bucket_words(const struct bucket *bucket)
{
    return bucket->chains[PLAIN].words + bucket->chains[COUNTED].words;
}

static inline uint64_t bucket_bytes(const struct bucket *bucket)
{
    return bucket->chains[PLAIN].bytes + bucket->chains[COUNTED].bytes;
}

static inline bool bucket_is_spilled(const struct bucket *bucket)
{
    return bucket->chains[PLAIN].spilled.size > 0 || bucket->chains[COUNTED].spilled.size > 0;
}

/* Whether it must be split before it can be sorted. */
bool bucket_is_oversized(const struct job *job, const struct bucket *bucket);

/* How many copies the counted word at `text` stands for. */
static inline uint64_t counted_copies(const char *text)
{
    uint32_t copies;
    memcpy(&copies, text + offsetof(struct counted, copies), sizeof copies);
    return copies;
}

struct word_block *word_block_new(struct job *job, size_t capacity);

/* Moves the blocks of `more` to the end of `chain`. */
void chain_join(struct chain *chain, struct chain *more);

/* Unlinks the first block, or returns NULL. The counts stay as they were. */
struct word_block *chain_take(struct chain *chain);

void bucket_free(struct job *job, struct bucket *bucket);

#endif
