/*
 * Fields in the locale's order. A key holds only the start of the first level of strxfrm's result,
 * which has the weights of the letters without their accents and case. Where those are equal,
 * strcoll must decide.
 */
#ifndef WSORT_COLLATION_H
#define WSORT_COLLATION_H

#include "order/field.h"
#include "order/key_text.h"

/* The weights are cut here. Few fields agree for so long. */
enum { LONGEST_WEIGHTS = 1024 };

/* strxfrm's whole result is about so many times the size of a text, in glibc's locales. */
enum { TRANSFORM_GROWTH = 10 };

/* Writes strxfrm's result behind the used part of `text`, and returns where it starts. Returns NULL
 * if memory has run out. */
const char *collation_transform(struct key_text *text, const char *string);

/* Stores the weights for the key's field up to its first NUL, and returns their end, or NULL if
 * memory has run out. It works in `scratch` and behind the used part of `text`. */
char *collation_weigh(struct key_text *text, struct buffer *scratch, const struct sort_key *key,
                      struct word line, char weights[LONGEST_WEIGHTS]);

/* Compares the key's fields with strcoll, piece by piece between NULs. If memory runs out, it fails
 * the job and returns 0. */
int collation_compare(struct buffer scratch[2], const struct sort_key *key, struct word left,
                      struct word right);

#endif
