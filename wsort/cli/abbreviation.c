/* Of the options that an abbreviation fits, only the oldest count. So --he is --help, although
 * --header fits it too. */
#include "cli/abbreviation.h"

#include <limits.h>
#include <string.h>

/* The names, in the groups in which they arrived, each between spaces. A name in no group is the
 * youngest. Before a release adds options, those of the last release become a group here. */
static const char *const generations[] = {
    /* GNU sort's, which count only under the name "sort". */
    " batch-size buffer-size check compress-program debug dictionary-order field-separator"
    " files0-from general-numeric-sort help human-numeric-sort ignore-case ignore-leading-blanks"
    " ignore-nonprinting key merge month-sort numeric-sort output parallel random-sort"
    " random-source reverse sort stable temporary-directory unique version version-sort"
    " zero-terminated ",

    " allocator buffer-size check collate count crlf dictionary-order field-separator"
    " general-numeric-sort help human-numeric-sort ignore-case ignore-leading-blanks"
    " ignore-nonprinting kernel key lines merge month-sort no-progress numeric-sort output parallel"
    " random-sort raw reverse sort stable stats temporary-directory unique version version-sort"
    " zero-terminated ",

    " decompress ",

    (" batch-size by-count compress-program debug files0-from header keep-order random-source"
     " repeated without "),
};

enum { GENERATIONS = sizeof generations / sizeof *generations };

static bool is_listed(const char *list, const char *name)
{
    for (const char *at = list; (at = strstr(at, name)); at++)
        if (at[-1] == ' ' && at[strlen(name)] == ' ')
            return true;
    return false;
}

static unsigned generation_of(const char *name, bool as_sort)
{
    unsigned generation = as_sort ? 0 : 1;
    while (generation < GENERATIONS && !is_listed(generations[generation], name))
        generation++;
    return generation;
}

static bool fits(const char *typed, const char *name)
{
    return strncmp(name, typed, strcspn(typed, "=")) == 0;
}

const struct option *abbreviation_expand(const char *typed, const struct option *table,
                                         bool as_sort)
{
    const struct option *meant = NULL;
    unsigned oldest = UINT_MAX;
    for (const struct option *option = table; option->name; option++) {
        if (!fits(typed, option->name))
            continue;
        if (strlen(option->name) == strcspn(typed, "="))
            return option;
        unsigned generation = generation_of(option->name, as_sort);
        if (generation <= oldest) {
            meant = generation < oldest ? option : NULL;
            oldest = generation;
        }
    }
    return meant;
}

bool abbreviation_is_known(const char *typed, const struct option *table)
{
    while (table->name && !fits(typed, table->name))
        table++;
    return table->name;
}
