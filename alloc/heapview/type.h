/* As much of C's types as sizeof and the range of a number need. */
#ifndef HEAPVIEW_TYPE_H
#define HEAPVIEW_TYPE_H

#include "number.h"

/* The sizes that vary. */
struct machine {
    size_t word; /* of a pointer and a long */
    size_t header;
};

/* All zero is the type of a name that was never declared. */
struct type {
    enum { BASE_UNKNOWN, BASE_SIGNED, BASE_UNSIGNED, BASE_OTHER } base;
    size_t base_size; /* 0 if it is not known */
    size_t stars;
};

/* Adds a word such as "unsigned" or "size_t" to the type. False if it is no such word. */
bool type_add_word(struct type *type, const char *word, struct machine machine);

/* 0 if it is not known. */
size_t type_size(struct type type, struct machine machine);

/* Whether the type can hold the number as it is. */
bool type_holds(struct type type, struct number number);

#endif
