#include "step.h"

#include <stdio.h>

const struct signature signatures[VERBS] = {
    [VERB_MALLOC] = {"malloc", .has_result = true, .has_size = true, .usage = "NAME = malloc SIZE"},
    [VERB_CALLOC] = {"calloc", .has_result = true, .has_count = true, .has_size = true,
                     .usage = "NAME = calloc COUNT SIZE"},
    [VERB_REALLOC] = {"realloc", .has_result = true, .has_operand = true, .has_size = true,
                      .usage = "NAME = realloc NAME SIZE"},
    [VERB_FREE] = {"free", .has_operand = true, .usage = "free NAME"},
    [VERB_DEFRAG] = {"defrag", .usage = "defrag"},
};

void step_describe(struct step *step)
{
    const struct signature *signature = &signatures[step->verb];
    char *end = step->text;
    if (signature->has_result)
        end += sprintf(end, "%s = ", step->result->name);
    end += sprintf(end, "%s", signature->name);
    if (signature->has_operand)
        end += sprintf(end, " %s", step->operand->name);
    if (signature->has_count)
        end += sprintf(end, " %zu", step->count);
    if (signature->has_size)
        sprintf(end, " %zu", step->size);
}
