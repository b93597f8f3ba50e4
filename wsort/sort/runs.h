/* A natural merge sort of heads. It is for lists that were sorted already, in either direction, or
 * joined from a few such: those reach a bucket as a few runs. */
#ifndef WSORT_RUNS_H
#define WSORT_RUNS_H

#include "kernel/kernel.h"

struct runs {
    const struct kernel *kernel;
    const struct word *strings;
    size_t count, shared;      /* they agree in so many bytes, which the heads leave out */
    struct head *heads;        /* by index, and one more */
    uint16_t *indices, *spare; /* the former gets the result; the latter needs two more */
    bool may_tie;              /* or else all heads have been found to differ */
    size_t made;               /* heads so far */
};

/* Returns whether the first strings are in one run. For a shuffled list, that takes a few steps. */
bool runs_are_likely(const struct word *strings, size_t count);

/* Orders the indices by their heads. Returns false if there are too many runs. */
bool runs_merge(struct runs *runs);

#endif
