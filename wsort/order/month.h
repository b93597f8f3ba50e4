/* The part of a key for -M: the month whose abbreviation starts the field. */
#ifndef WSORT_MONTH_H
#define WSORT_MONTH_H

#include "order/field.h"

/* Writes one byte, and returns its end. A field without a month comes before January. */
unsigned char *month_put(unsigned char *to, const struct alphabet *alphabet, struct field field);

/* Returns the end of the month with which the field starts, or its start if there is none. */
const char *month_end(const struct alphabet *alphabet, struct field field);

#endif
