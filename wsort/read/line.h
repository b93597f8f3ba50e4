/* The rules for trimming a line, and for whether it counts as a word. */
#ifndef WSORT_LINE_H
#define WSORT_LINE_H

#include "base/word.h"

enum { LONGEST_WORD = 100 };

#define UTF8_MARK "\xef\xbb\xbf"
enum { UTF8_MARK_SIZE = sizeof UTF8_MARK - 1 };

/* No more marks or carriage returns than this are trimmed from one line. So a line that was cut
 * short in reading (see chunk.h) is still too long afterwards. */
enum { MOST_TRIMMED = 16 };

/* The most byte-order marks to trim from a line's start, and carriage returns from its end. */
struct trimming {
    unsigned marks, returns;
};

static inline bool line_ends_in_cr(struct word line)
{
    return line.size > 0 && line.text[line.size - 1] == '\r';
}

/* Returns the line without byte-order marks before it and carriage returns behind it. */
static inline struct word line_trim(struct word line, struct trimming most)
{
    for (; most.marks > 0 && line.size >= UTF8_MARK_SIZE &&
           memcmp(line.text, UTF8_MARK, UTF8_MARK_SIZE) == 0;
         most.marks--)
        line = word_from(line, UTF8_MARK_SIZE);
    for (; most.returns > 0 && line_ends_in_cr(line); most.returns--)
        line.size--;
    return line;
}

static inline bool line_is_overlong(struct word line)
{
    return line.size > LONGEST_WORD;
}

/* A word is neither empty nor overlong. Unsigned wrap-around tests both in one comparison. */
static inline bool line_is_word(struct word line)
{
    return line.size - 1 < LONGEST_WORD;
}

#endif
