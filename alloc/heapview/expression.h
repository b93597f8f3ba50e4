/* Reads and evaluates the expressions of C, by recursive descent. */
#ifndef HEAPVIEW_EXPRESSION_H
#define HEAPVIEW_EXPRESSION_H

#include "token.h"

/* Of brackets, casts and signs within each other. */
enum { NESTING_MAX = 64 };

struct parser {
    struct tokens tokens;
    struct variables variables;
    struct machine machine;
    struct step *step; /* where a call is put */
    size_t nesting;
};

struct value {
    enum { VALUE_NUMBER, VALUE_POINTER, VALUE_CALL } kind;
    struct number number;
    struct variable *pointer; /* the variable that holds it; NULL for the other kinds */
};

struct value expression_read(struct parser *parser);

/* As a cast does, but fails unless the type can hold the value unchanged. */
struct value expression_convert(struct parser *parser, struct value value, struct type type);

/* The functions below go on from a name that the caller has taken. */

/* Reads a call into `step`, which gets no result. False if the name is no heap's function. */
bool expression_read_call(struct parser *parser, const char *name);

/* Reads a type, up to its stars. False if the name does not begin one. */
bool expression_read_type(struct parser *parser, const char *name, struct type *type);

/* Reads the stars behind a type, if there are any. */
struct type expression_read_stars(struct parser *parser, struct type type);

/* Reads an index, if one follows. An array's element is a variable with a name such as "p[2]". */
void expression_read_index(struct parser *parser, struct token *name);

#endif
