/* Remembers what there is to warn of: overlong words, and words that end in CR. Chunks are split
 * out of order, so their line numbers are known only once all have reported. */
#ifndef WSORT_LEDGER_H
#define WSORT_LEDGER_H

#include "read/chunk.h"

enum { LONGEST_WORD = 100, DROPS_NAMED = 10 };

/* What the splitting of one chunk found. */
struct findings {
    uint64_t lines; /* the number of its last line */
    uint64_t words, returns, dropped;
    uint64_t dropped_lines[DROPS_NAMED]; /* the numbers of the first */
};

struct drop {
    struct chunk chunk;
    uint64_t line;
};

struct ledger {
    pthread_mutex_t lock; /* guards all below */
    uint32_t *lines;      /* of each chunk */
    size_t capacity;
    uint64_t returns, dropped;
    size_t named;
    struct drop drops[DROPS_NAMED + 1]; /* the earliest, in order */
};

bool ledger_enter(struct job *job, struct ledger *ledger, const struct chunk *chunk,
                  const struct findings *findings);

/* Prints the warnings, once every chunk is entered. */
void ledger_warn(const struct ledger *ledger);

#endif
