/* What wsort does differently when it is called under the name "sort". */
#ifndef WSORT_AS_SORT_H
#define WSORT_AS_SORT_H

#include "job/options.h"

/* If `program`, which is argv[0], has that name, this sets the defaults to GNU sort's. */
void as_sort_prepare(struct options *options, const char *program);

#endif
