/* A line of several fields, put together piece by piece. */
#ifndef DATA_LINE_H
#define DATA_LINE_H

#include "list.h"

enum { LINE_ROOM = 4096 };

struct line {
    size_t length;
    char bytes[LINE_ROOM + 1];
};

/* What does not fit is cut off. */
__attribute__((format(printf, 2, 3))) void line_printf(struct line *line, const char *format, ...);

/* Appends a word of an endless vocabulary: the same rank always gives the same word. */
void line_append_word(struct line *line, uint32_t rank);
void line_append_name(struct line *line, uint32_t rank); /* with a capital */

/* Appends a number of so many digits, the first of which is not 0. */
void line_append_digits(struct line *line, struct random *random, uint32_t digits);

/* Appends a time in UTC, given in seconds since 1970, by a format of strftime's. */
void line_append_time(struct line *line, const char *format, uint64_t seconds)
    __attribute__((format(strftime, 2, 0)));

/* Appends microseconds since 1970 as 2024-01-31T23:59:59.123456Z. */
void line_append_stamp(struct line *line, uint64_t microseconds);

/* Adds the line to the list, and empties it. */
void line_finish(struct line *line, struct list *list);

#endif
