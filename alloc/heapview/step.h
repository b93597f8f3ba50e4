/* One call on a heap, as a script asks for it. */
#ifndef HEAPVIEW_STEP_H
#define HEAPVIEW_STEP_H

#include "variable.h"

enum { WORD_MAX = 255, STEP_TEXT_MAX = 4 * WORD_MAX };

enum verb { VERB_MALLOC, VERB_CALLOC, VERB_REALLOC, VERB_FREE, VERB_DEFRAG };
enum { VERBS = VERB_DEFRAG + 1 };

struct step {
    enum verb verb;
    struct variable *result;  /* NULL for free and defrag */
    struct variable *operand; /* of realloc and free */
    size_t count;             /* of calloc */
    size_t size;
    char text[STEP_TEXT_MAX];
};

/* What a verb takes. The arguments come in this order. */
struct signature {
    const char *name;
    bool has_result;
    bool has_operand;
    bool has_count;
    bool has_size;
    const char *usage;
};

extern const struct signature signatures[VERBS];

/* Sets the text from the other members, as "a = realloc b 30". */
void step_describe(struct step *step);

#endif
