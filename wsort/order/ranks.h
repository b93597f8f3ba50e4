/*
 * Lets a splitter stand between collated fields that have the same weights, as it must where a
 * column has few values. This table holds the fields that splitters have there, in strcoll's order.
 * Any other field's place among them is a rank, which can follow the weights in its key.
 */
#ifndef WSORT_RANKS_H
#define WSORT_RANKS_H

#include "order/field.h"

/* All zero is an empty table. Any number of threads may look things up in it. */
struct ranks {
    struct equal_weights **slots; /* a hash table with chains */
};

/* `weights` is the part of the record's field. This returns 0 if the table has no field of that key
 * and those weights. Otherwise it returns 2i + 2 for one that collates as equal to the ith of them,
 * and 2i + 1 for one just before that. */
size_t ranks_find(const struct ranks *ranks, struct buffer scratch[2], const struct order *order,
                  const struct sort_key *key, struct word weights, struct word record);

static inline bool rank_is_exact(size_t rank)
{
    return rank > 0 && rank % 2 == 0;
}

/* Copies a field whose rank is not exact into the table. That changes the ranks of others. */
bool ranks_add(struct job *job, struct ranks *ranks, const struct sort_key *key,
               struct word weights, struct field field, size_t rank);

void ranks_free(struct job *job, struct ranks *ranks);

#endif
