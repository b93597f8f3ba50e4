#include "variable.h"

#include "array.h"
#include "fail.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const struct variable *)left)->name, ((const struct variable *)right)->name);
}

struct variable *variables_find(const struct variables *variables, const char *name)
{
    struct variable **found =
        tfind(&(struct variable){.name = name}, &variables->tree, compare_names);
    return found ? *found : NULL;
}

struct variable *variables_add(struct variables *variables, const char *name)
{
    struct variable *variable = variables_find(variables, name);
    if (variable)
        return variable;
    size_t size = strlen(name) + 1;
    variable = array_resize(NULL, 1, sizeof *variable + size);
    *variable = (struct variable){.name = memcpy(variable + 1, name, size)};
    if (!tsearch(variable, &variables->tree, compare_names))
        fail("out of memory");
    return variable;
}

void variables_free(struct variables *variables)
{
    tdestroy(variables->tree, free);
}
