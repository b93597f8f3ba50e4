/* Copies words and counts into a writer's output buffers. A word comes in two parts: its bucket's
 * common prefix, and the rest. */
#ifndef WSORT_PUT_H
#define WSORT_PUT_H

#include "base/word.h"
#include "write/output.h"

/* Returns the end of the line, which must fit. */
static inline char *copy_line(char *to, struct word prefix, struct word rest, char line_end)
{
    to = word_copy(word_copy(to, prefix), rest);
    *to = line_end;
    return to + 1;
}

/* Writes any number of bytes, which need no SLACK. */
bool put_bytes(struct writer *writer, struct word bytes);

bool put_lines(struct writer *writer, struct word prefix, struct word rest, uint64_t copies);

/* Writes the number in at least so many columns, and then the byte `behind`. */
bool put_count(struct writer *writer, uint64_t count, int width, char behind);

#endif
