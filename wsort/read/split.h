/* The split stage: turns a chunk's records into batches of words. It drops empty and overlong
 * lines, except under --lines and with keys. */
#ifndef WSORT_SPLIT_H
#define WSORT_SPLIT_H

#include "read/scan.h"
#include "read/warnings.h"

/* One worker's state. The words that it lists lie in the chunk. */
struct split {
    struct job *job;
    const struct chunk *chunk;
    struct buffer scratch;
    struct scan scan;
    struct trimming trimming; /* the input's, less what this chunk does not need */
    bool keeps_returns;       /* it has carriage returns that nobody asked to keep or to trim */
    bool finds_empty;         /* lines, for the note of -c */
    uint64_t position;        /* of the next word in the input */
    struct findings findings;
};

void split_open(struct split *split, struct job *job);

/* The chunk's lines are numbered on from `lines_before`. */
void split_start(struct split *split, const struct chunk *chunk, uint64_t lines_before);

/* Lists the next words, at most BATCH_MOST, and their positions unless that is NULL. Returns how
 * many: 0 at the end. */
size_t split_next(struct split *split, struct word *words, uint64_t *positions);

/* Returns the number of the line in which a word of this chunk starts. */
uint64_t split_line_of(const struct split *split, struct word word);

void split_close(struct split *split);

#endif
