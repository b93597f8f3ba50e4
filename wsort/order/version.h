/* The part of a key for -V, in the order that the GNU coreutils manual calls "version sort". */
#ifndef WSORT_VERSION_H
#define WSORT_VERSION_H

#include "order/field.h"

/* Needs room for twice the field's size plus 16 bytes. Returns the end of what it wrote. */
unsigned char *version_put(unsigned char *to, struct field field);

#endif
