/* Reads a script step by step. A wrong one ends the program with its line and the cause. */
#ifndef HEAPVIEW_SCRIPT_H
#define HEAPVIEW_SCRIPT_H

#include <stdbool.h>
#include <stdio.h>

enum { WORD_MAX = 255, STEP_TEXT_MAX = 4 * WORD_MAX };

/* A name is valid UTF-8 without control characters. */
struct variable {
    const char *name;
    void *pointer;
};

enum verb { VERB_MALLOC, VERB_CALLOC, VERB_REALLOC, VERB_FREE, VERB_DEFRAG };

struct step {
    enum verb verb;
    struct variable *result;  /* NULL for free and defrag */
    struct variable *operand; /* of realloc and free */
    size_t count;             /* of calloc */
    size_t size;
    char text[STEP_TEXT_MAX];
};

struct script {
    FILE *file;
    const char *title;
    size_t line;
    void *variables; /* a tree of tsearch's */
};

/* NULL and "-" are standard input. */
struct script script_open(const char *path);

/* False at the end. The variables last until script_close. */
bool script_next(struct script *script, struct step *step);

void script_close(struct script *script);

/* Reads a decimal number. Returns what is wrong with it, or NULL. */
const char *parse_size(const char *text, size_t *size);

#endif
