/*
 * The bytes of a script, with lookahead. Every line end reads as LF. A run of blanks reads as one
 * space, and a byte-order mark in front of a word is a blank. Nothing is read before it is asked
 * for, so that a script can be typed.
 */
#ifndef HEAPVIEW_SOURCE_H
#define HEAPVIEW_SOURCE_H

#include <stdbool.h>
#include <stdio.h>

enum { LOOKAHEAD_MAX = 2048 };

/* Set `file` and `title`, and the rest to zero. */
struct source {
    FILE *file;
    const char *title;
    size_t lines_passed;
    size_t blamed; /* the value of lines_passed at the place that a message names */
    bool in_word;  /* of the last byte that was read from the file: it is part of a word, */
    bool in_blank; /* it is a blank, */
    bool after_cr; /* or it is a CR */
    size_t first;
    size_t count;
    unsigned char ahead[2 * LOOKAHEAD_MAX]; /* a ring */
};

/* The byte that lies `distance` ahead, or EOF. The distance is less than LOOKAHEAD_MAX. */
int source_peek(struct source *source, size_t distance);

/* Passes bytes that have been peeked at. */
void source_skip(struct source *source, size_t count);

/* Whether the byte parts two words of a plain step. */
bool source_ends_word(int byte);

/* The first byte that keeps a word from being UTF-8 text which is fit to show, or NULL. */
const unsigned char *source_find_non_text(const char *word);

/* Ends the program with the script's title, the line and this message. */
__attribute__((format(printf, 2, 3))) _Noreturn void source_fail(const struct source *source,
                                                                 const char *format, ...);

#endif
