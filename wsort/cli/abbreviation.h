/* Abbreviations of long options, which keep their meaning when options are added. */
#ifndef WSORT_ABBREVIATION_H
#define WSORT_ABBREVIATION_H

#include <getopt.h>
#include <stdbool.h>

/* `typed` is an argument without its "--", and may go on with "=value". Returns the entry of
 * `table` that it means, or NULL if that is none or several. With `as_sort`, it means what it does
 * to GNU sort. */
const struct option *abbreviation_expand(const char *typed, const struct option *table,
                                         bool as_sort);

/* Whether any name in `table` starts as `typed` does. */
bool abbreviation_is_known(const char *typed, const struct option *table);

#endif
