/*
 * The part of a word's key that stands for one field. Parts compare by their bytes as their fields
 * should, and none is the start of another of its kind. So parts can follow one another, and
 * inverting a part's bytes reverses its order.
 */
#ifndef WSORT_PART_H
#define WSORT_PART_H

#include "order/field.h"
#include "order/key_text.h"

static inline bool is_collated(const struct options *options, const struct sort_key *key)
{
    return options->alphabet->collates && !(key->flags & KEY_KINDS);
}

/* -r reverses the whole output, so a part is inverted if its key runs the other way. */
static inline bool is_inverted(const struct options *options, const struct sort_key *key)
{
    return (bool)(key->flags & KEY_REVERSE) != options->reverse;
}

/* Appends the part for the key's field of the line. `scratch` is for a copy of that field. Returns
 * false if memory has run out. */
bool part_append(struct key_text *text, struct buffer *scratch, const struct sort_key *key,
                 struct word line);

/* Returns how many times the size of a long field its part may need. */
size_t part_growth(const struct options *options, const struct sort_key *key);

#endif
