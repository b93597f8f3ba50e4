/* A bucket holds, in no order, the words of one contiguous range of the sorted output. */
#ifndef WSORT_BUCKET_H
#define WSORT_BUCKET_H

#include "base/word.h"
#include "job/job.h"

/* A block holds words of one form back to back, followed by SLACK spare bytes. */
struct word_block {
    struct word_block *next;
    size_t size;
    _Alignas(16) char text[];
};

enum { WORD_BLOCK_OVERHEAD = sizeof(struct word_block) + SLACK };

/* liballoc packs blocks of seven eighths of a power of two with little waste. */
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
    struct extent spilled; /* the extent spilled last, which links to the earlier ones */
    uint64_t words, bytes;
};

/* What a chain's blocks hold. */
enum form {
    PLAIN,
    COUNTED,
    EXCLUDED,   /* the words of --without, stored as plain ones are */
    REFERENCED, /* a `struct word` for each word that lies in a word store */
    KEYLESS,    /* words whose keys must be derived again before they are sorted or split */
    FORMS
};

/* A chain of these forms counts the bytes that its words take as plain ones. */
static inline bool spills_as_plain(enum form form)
{
    return form == REFERENCED || form == KEYLESS;
}

/* The common prefix of a bucket's words. It has room for any word of up to 100 bytes, in whole
 * 32-byte steps of word_copy, and so needs no SLACK. */
struct prefix {
    size_t size;
    char text[128];
};

static inline struct word prefix_word(const struct prefix *prefix)
{
    return (struct word){prefix->text, prefix->size};
}

/* A bucket's blocks hold the words without the prefix, which saves memory and the time to touch
 * it. */
struct bucket {
    struct chain chains[FORMS];
    size_t shared; /* past the prefix, all its words are known to agree in this many bytes */
    bool uniform;  /* all its words are known to be equal */
    struct prefix prefix;
};

static inline uint64_t bucket_words(const struct bucket *bucket)
{
    uint64_t words = 0;
    for (int form = 0; form < FORMS; form++)
        words += bucket->chains[form].words;
    return words;
}

static inline uint64_t bucket_bytes(const struct bucket *bucket)
{
    uint64_t bytes = 0;
    for (int form = 0; form < FORMS; form++)
        bytes += bucket->chains[form].bytes;
    return bytes;
}

static inline bool bucket_is_spilled(const struct bucket *bucket)
{
    return bucket->chains[PLAIN].spilled.size > 0 || bucket->chains[COUNTED].spilled.size > 0 ||
           bucket->chains[EXCLUDED].spilled.size > 0;
}

/* Returns whether the bucket must be split before it can be sorted. */
bool bucket_is_oversized(const struct job *job, const struct bucket *bucket);

/* Returns how many copies the counted word at `text` stands for. */
static inline uint64_t counted_copies(const char *text)
{
    uint32_t copies;
    memcpy(&copies, text + offsetof(struct counted, copies), sizeof copies);
    return copies;
}

/* An excluded word counts as so many copies, and so does its sum with any others. */
#define EXCLUDED_COPIES UINT64_MAX

static inline uint64_t copies_add(uint64_t a, uint64_t b)
{
    return a + b < a ? EXCLUDED_COPIES : a + b;
}

struct word_block *word_block_new(struct job *job, size_t capacity);

/* Moves the blocks of `more` to the end of `chain`. */
void chain_join(struct chain *chain, struct chain *more);

/* Unlinks the first block, or returns NULL. The counts stay as they were. */
struct word_block *chain_take(struct chain *chain);

void bucket_free(struct job *job, struct bucket *bucket);

#endif
