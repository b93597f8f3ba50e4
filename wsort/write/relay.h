/* Hands the records of a first pass to a second one, for --by-count and --keep-order. The first
 * pass finds each word's copies and first position, and the second sorts by those. */
#ifndef WSORT_RELAY_H
#define WSORT_RELAY_H

#include "scatter/scatter.h"

/* One worker's state. To start, set the first member and zero the rest. */
struct relay {
    struct scatter *scatter;
    struct scatterer *scatterer; /* NULL until the first record comes */
    struct buffer text;          /* of the scatterer's batch */
    size_t count, used;          /* the batch's records and bytes */
};

/* Passes on a record whose word lacks its prefix. */
bool relay_add(struct relay *relay, struct word prefix, struct record record);

bool relay_close(struct relay *relay);

/* Fills the empty `model` with a sample of what the buckets of the first pass will become. */
bool relay_predict(const struct scatter *first, const struct order *second, size_t wanted,
                   struct bucket *model);

#endif
