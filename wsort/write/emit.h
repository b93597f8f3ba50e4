/* Copies a bucket's words out, in order. */
#ifndef WSORT_EMIT_H
#define WSORT_EMIT_H

#include "sort/sorter.h"
#include "write/outlet.h"

bool emit_sorted(struct pen *pen, const struct sorter *sorter);

/* For a bucket whose words are all equal, of any size. */
bool emit_uniform(struct pen *pen, const struct bucket *bucket);

#endif
