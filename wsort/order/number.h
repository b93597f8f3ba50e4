/* The parts of keys for -n and -h, which are exact for numbers of any length. Each function returns
 * the end of what it wrote, and needs room for the field's size plus 32 bytes. */
#ifndef WSORT_NUMBER_H
#define WSORT_NUMBER_H

#include "order/field.h"

unsigned char *number_put(unsigned char *to, const struct alphabet *alphabet, struct field field);

/* Orders by the sign, then by the unit, and only then by the value: 5000K comes before 1M. */
unsigned char *number_put_human(unsigned char *to, const struct alphabet *alphabet,
                                struct field field);

#endif
