/* What wsort does differently when it is called under the name "sort". */
#ifndef WSORT_AS_SORT_H
#define WSORT_AS_SORT_H

#include "job/options.h"

/* If `program`, which is argv[0], has that name, this sets the defaults to GNU sort's. */
void as_sort_prepare(struct options *options, const char *program);

/* Applies an obsolete option of GNU sort's at the start of `arguments`, which end in NULL: a key as
 * +POS [-POS], or -y. Returns how many arguments it took: 0 if there is none, and -1 if it is
 * wrong, after a message. */
int as_sort_read_obsolete(struct options *options, char *const *arguments);

#endif
