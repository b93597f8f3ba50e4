/*
 * A part stands for one key of one record. Parts compare by their bytes as their fields should, and
 * none is the start of another of its kind. So parts can follow one another, and inverting a part's
 * bytes reverses its order. Only collated fields can differ although their parts are equal.
 */
#ifndef WSORT_PART_H
#define WSORT_PART_H

#include "base/record.h"
#include "order/field.h"
#include "order/key_text.h"

/* Appends the first `limit` bytes of the record's part. `scratch`
 * is for a copy of its field. Returns false if memory has run out. */
bool part_append(struct key_text *text, struct buffer *scratch, const struct order *order,
                 const struct sort_key *key, const struct record *record, size_t limit);

/* Writes a whole number in as few bytes as it takes, at most 11. Returns their end. */
unsigned char *part_put_integer(unsigned char *to, uint64_t value);

#endif
