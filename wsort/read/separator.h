/* Looks for signs that the separator of -t does not give the fields that the user means. */
#ifndef WSORT_SEPARATOR_H
#define WSORT_SEPARATOR_H

#include "read/chunk.h"

/* Returns the start of the chunk's first field that a spreadsheet has quoted and that holds the
 * separator, or NULL. Quotes elsewhere, as in 3.5" disk, and quotes that are not closed on their
 * line, do not count. */
const char *separator_find_quoted(const struct options *options, const struct chunk *chunk);

#endif
