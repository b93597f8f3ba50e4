/* Reads the whole numbers in the values of options. */
#ifndef WSORT_COUNT_H
#define WSORT_COUNT_H

#include <stdbool.h>
#include <stdint.h>

/* Reads the number at the start of `*text`, and moves `*text` behind it. As in GNU sort, spaces and
 * a plus sign may come first. A number that is too large becomes the largest. */
bool count_read(const char **text, uint64_t *count);

/* Like count_read, but nothing may follow the number. */
bool count_parse(const char *text, uint64_t *count);

#endif
