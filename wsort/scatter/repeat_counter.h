/*
 * Counts repeats of short words in a small hash table, so that they are neither copied nor sorted.
 * A word keeps its slot once it has come again; any other word passes by. In running text that
 * takes out most of the words. Where it does not pay, the tally rests.
 */
#ifndef WSORT_TALLY_H
#define WSORT_TALLY_H

#include "bucket/bucket.h"

struct tally {
    struct counted *slots;
    size_t size;       /* a power of two, or 0 */
    size_t seen, hits; /* since the last review */
    uint64_t total;    /* hits before it */
    size_t rest;       /* words to let by before the next trial */
    size_t drained;    /* slots that tally_drain has passed */
};

bool tally_open(struct job *job, struct tally *tally, size_t size);

/* Removes the words that it counts. Returns how many are left. */
size_t tally_filter(struct tally *tally, struct word *words, size_t count);

/* At the end: lists the next counted words, at most `most`. Returns how many. */
size_t tally_drain(struct tally *tally, struct word *words, size_t most);

void tally_close(struct job *job, struct tally *tally);

#endif
