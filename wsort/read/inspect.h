/* Looks through a chunk for signs of joined files that were saved in different ways, and of fields
 * that are not those meant. */
#ifndef WSORT_INSPECT_H
#define WSORT_INSPECT_H

#include "read/warnings.h"

struct chunk_traits {
    bool has_marks, has_returns;
};

/* The chunk must not have been encoded as words yet. Adds the first line with each sign to the
 * findings, whose `lines` must count the lines before the chunk. */
struct chunk_traits inspect_chunk(const struct job *job, const struct chunk *chunk,
                                  struct findings *findings);

#endif
