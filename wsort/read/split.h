/* Stage 2: turns a chunk's lines into batches of words, by the contest's rules. */
#ifndef WSORT_SPLIT_H
#define WSORT_SPLIT_H

#include "read/ledger.h"
#include "scan.h"

struct split {
    const struct kernel *kernel;
    struct scan scan;
    struct findings findings;
};

/* Rewrites the chunk's text. */
void split_start(struct split *split, const struct job *job, const struct chunk *chunk);

/* Lists the next words, at most BATCH_MOST. Returns how many, and 0 at the end. */
size_t split_next(struct split *split, struct word *words);

#endif
