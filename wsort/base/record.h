/* A record is a word with the two numbers that may travel with it. */
#ifndef WSORT_RECORD_H
#define WSORT_RECORD_H

#include "base/word.h"

struct record {
    struct word word;
    uint64_t position; /* ascends through the input */
    uint64_t copies;   /* how many equal words it stands for */
};

/* No word of the input has this position. */
#define LAST_POSITION ((uint64_t)1 << 54)

/* A word of a --without file has so many copies. */
#define EXCLUDED UINT64_MAX

/* Many records, as three arrays, because most sorts need only the first. */
struct records {
    struct word *words;
    uint64_t *positions; /* NULL if the order needs none */
    uint64_t *copies;    /* NULL if each stands for itself alone */
};

static inline struct record record_at(struct records records, size_t index)
{
    return (struct record){records.words[index], records.positions ? records.positions[index] : 0,
                           records.copies ? records.copies[index] : 1};
}

static inline void record_set(struct records records, size_t index, struct record record)
{
    records.words[index] = record.word;
    if (records.positions)
        records.positions[index] = record.position;
    if (records.copies)
        records.copies[index] = record.copies;
}

#endif
