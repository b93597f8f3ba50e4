/* The names of a script, and what each holds. */
#ifndef HEAPVIEW_VARIABLE_H
#define HEAPVIEW_VARIABLE_H

#include "number.h"
#include "type.h"

struct variable {
    const char *name; /* valid UTF-8 without control characters */
    struct type type;
    enum { HOLDS_NOTHING, HOLDS_NUMBER, HOLDS_POINTER } holds;
    struct number number;
    void *pointer;
    const char *block_name; /* the name to which the heap gave that pointer */
};

struct variables {
    void *tree; /* of tsearch's */
};

/* NULL if there is none. */
struct variable *variables_find(const struct variables *variables, const char *name);

/* Finds the variable, or adds it without type or value. It lasts until variables_free. */
struct variable *variables_add(struct variables *variables, const char *name);

void variables_free(struct variables *variables);

#endif
