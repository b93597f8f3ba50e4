/* The part of a key for -R: the MD5 digest of a seed and the field. That is GNU sort's choice, so
 * the same --random-source gives the same order. */
#ifndef WSORT_RANDOM_H
#define WSORT_RANDOM_H

#include "order/field.h"
#include "order/key_text.h"

/* Fetches the seed if any key needs it. If it returns false, it has said why. */
bool random_prepare(struct order *order, const char *source);

/* Takes a field from field_terminate. Writes the part behind the used part of `text`, and returns
 * its end, or NULL if memory has run out. */
unsigned char *random_put(struct key_text *text, const struct order *order, struct field field);

#endif
