/* The rules for reading an input, as plainly as they can be put: all of it at once. */
#ifndef TESTS_FUZZ_MODEL_H
#define TESTS_FUZZ_MODEL_H

#include "support/bytes.h"

#include <stdbool.h>

struct model {
    /* The rules */
    bool lines, recognises, crlf;
    char line_end;

    struct bytes text; /* decoded, which the caller frees */
    bool broken;       /* the text stops where the UTF-16 is broken, at `broken_at` */
    size_t broken_at;
    size_t dropped;
    size_t at;
    size_t line; /* of the last word, from 1 */
};

/* With the rules set, and the rest zero. */
void model_open(struct model *model, struct bytes input);

/* The next word that is kept, or false at the end. */
bool model_next(struct model *model, struct bytes *word);

#endif
