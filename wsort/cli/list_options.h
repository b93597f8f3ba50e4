/* The rules for --by-count, --repeated, --without and --keep-order. These functions print the
 * reason before they return false. */
#ifndef WSORT_LIST_OPTIONS_H
#define WSORT_LIST_OPTIONS_H

#include "job/options.h"

bool list_options_add_without(struct options *options, const char *path);

/* Call this after the last option. It refuses what makes no sense, and sets what is implied. */
bool list_options_finish(struct options *options);

#endif
