/*
 * A part stands for one key of one record. Parts compare by their bytes as their fields should, and
 * none is the start of another of its kind. So parts can follow one another, and inverting a part's
 * bytes reverses its order. Only collated fields can differ although their parts are equal.
 */
#ifndef WSORT_PART_H
#define WSORT_PART_H

#include "order/field.h"
#include "order/key_text.h"

/* Keys in a text, each shorter than the limit at which it will be cut. They may be empty. */
struct key_batch {
    struct key_span *spans;
    size_t count, limit;
};

/* Appends the part of one field to each key. `scratch` is for a copy of a field. Returns false if
 * memory has run out. */
bool parts_append(struct key_text *text, struct buffer *scratch, const struct order *order,
                  const struct sort_key *key, const struct word *fields, struct key_batch batch);

/* Does the same with whole numbers. */
bool parts_append_integers(struct key_text *text, const uint64_t *integers, bool inverted,
                           struct key_batch batch);

#endif
