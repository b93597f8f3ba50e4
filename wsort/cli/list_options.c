#include "cli/list_options.h"

#include "base/message.h"
#include "read/source.h"

#include <stdlib.h>

static bool refuse(const char *option, const char *reason)
{
    message(option, 0, "%s", reason);
    return false;
}

bool list_options_add_without(struct options *options, const char *path)
{
    static const char **paths; /* lasts as long as the process */
    const char **longer = realloc(paths, (options->without_count + 1) * sizeof *paths);
    if (!longer)
        return refuse("--without", "out of memory");
    options->without = paths = longer;
    paths[options->without_count++] = path;
    return true;
}

static bool names_standard_input(const char *const *paths, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (path_is_standard(paths[i]))
            return true;
    return false;
}

static bool check_keep_order(const struct options *options)
{
    if (options->by_count || options->reverse)
        return refuse("--keep-order", "writes in the order of the input, so it cannot be combined "
                                      "with -r or --by-count");
    return options->unique || options->repeated ||
           refuse("--keep-order", "writes the first of each word, so it needs -u or --repeated");
}

/* Returns the name of one operation that needs all of the input before it can write, or NULL. */
static const char *sorting_operation(const struct options *options)
{
    if (options->by_count)
        return "--by-count";
    if (options->keep_order)
        return "--keep-order";
    return options->without_count > 0 ? "--without" : NULL;
}

bool list_options_finish(struct options *options)
{
    const char *sorting = sorting_operation(options);
    if (is_checking(options) && (sorting || options->repeated))
        return refuse(sorting ? sorting : "--repeated",
                      "writes a list, so it cannot be combined with -c or -C");
    if (options->action == MERGE && sorting)
        return refuse(sorting, "has to sort, so it cannot be combined with -m");
    if (options->keep_order && !check_keep_order(options))
        return false;
    if (names_standard_input(options->without, options->without_count) &&
        names_standard_input(options->paths, options->path_count))
        return refuse("--without", "standard input cannot be both the list and the words to leave "
                                   "out; name a file for one of them");
    options->unique |= options->by_count || options->repeated;
    return true;
}
