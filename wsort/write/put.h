/* Copies words and counts into a writer's output buffers. A word comes in two parts: its bucket's
 * common prefix, and the rest. */
#ifndef WSORT_PUT_H
#define WSORT_PUT_H

#include "base/word.h"
#include "write/output.h"

/* Returns the end of the copy, which must fit. */
static inline char *copy_whole(char *to, struct word prefix, struct word rest)
{
    word_copy(to, prefix);
    word_copy(to + prefix.size, rest);
    return to + prefix.size + rest.size;
}

bool put_copies(struct writer *writer, struct word prefix, struct word rest, uint64_t copies);

/* Writes the count as uniq -c does: in at least seven columns, followed by a space. */
bool put_count(struct writer *writer, uint64_t count);

#endif
