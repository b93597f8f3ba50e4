/* Looks through a chunk for signs that files which were saved in different ways have been joined.
 */
#ifndef WSORT_INSPECT_H
#define WSORT_INSPECT_H

#include "read/warnings.h"

struct chunk_traits {
    bool has_marks, has_returns;
};

/* For a chunk as it was read. Adds the first line with each sign to the findings, whose `lines`
 * are those before the chunk. */
struct chunk_traits inspect_chunk(const struct job *job, const struct chunk *chunk,
                                  struct findings *findings);

#endif
