/* Looks through the input for what may be misread: joined files that were saved in different ways,
 * quoted cells that are taken for plain text, and doubtful numbers in a table. */
#ifndef WSORT_INSPECT_H
#define WSORT_INSPECT_H

#include "read/scan.h"
#include "read/warnings.h"

struct chunk_traits {
    bool has_marks, has_returns, has_zeros;
};

/* These add the first line with each sign to the findings. */
struct chunk_traits inspect_chunk(const struct job *job, const struct chunk *chunk,
                                  struct findings *findings);
void inspect_rows(const struct job *job, const struct chunk *chunk, const struct word *rows,
                  size_t count, struct findings *findings);
void inspect_numbers(struct buffer *scratch, const struct chunk *chunk, const struct word *rows,
                     size_t count, struct findings *findings);

/* Returns whether whole lines end within what CSV with that separator would take for a cell. */
bool inspect_leaves_quote_open(const struct job *job, struct word lines, int separator);

#endif
