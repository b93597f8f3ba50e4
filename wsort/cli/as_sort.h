/* What changes when wsort is called under the name "sort". */
#ifndef WSORT_AS_SORT_H
#define WSORT_AS_SORT_H

#include "job/options.h"

/* Sets GNU sort's defaults if `program`, which may be NULL, has that name. */
void as_sort_prepare(struct options *options, const char *program);

#endif
