/* One worker's way from a chunk of input to the buckets: it splits the chunk into words, gives them
 * the form that the list operations need, and scatters them. */
#ifndef WSORT_LOADER_H
#define WSORT_LOADER_H

#include "read/split.h"
#include "scatter/scatterer.h"
#include "scatter/seen_set.h"

struct loader {
    struct split split;
    struct seen_set seen;
    struct scatterer *scatterer;
};

/* `bytes` is the size of the input that the loaders of this scatter will get together. */
bool loader_open(struct loader *loader, struct scatter *scatter, uint64_t bytes);

/* Rewrites the chunk's text. It returns without the growth lock of its keys, even if it fails. */
bool loader_add(struct loader *loader, const struct chunk *chunk);

bool loader_close(struct loader *loader);

#endif
