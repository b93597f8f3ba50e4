/*
 * Fields in the locale's order. A part holds only the start of the first level of strxfrm's result,
 * which has the weights of the letters without their accents and case. Where those are equal,
 * strcoll must decide. The later levels could not replace it: glibc's strxfrm and strcoll disagree
 * about a few words, "9a" and "9-A" for one, and GNU sort and its users' files follow strcoll.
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
char *collation_transform(struct key_text *text, const char *string);

/* Writes at most `limit` bytes of weights for the field, up to its value's first NUL, behind the
 * used part of `text`. Returns their end, or NULL if memory has run out. */
unsigned char *collation_weigh(struct key_text *text, struct buffer *scratch,
                               const struct order *order, const struct sort_key *key,
                               struct field field, size_t limit);

/* Compares the fields' values with strcoll, piece by piece between NULs. If memory runs out, it
 * fails the job and returns 0. */
int collation_compare(struct buffer scratch[2], const struct order *order,
                      const struct sort_key *key, struct field a, struct field b);

#endif
