#include "cli/list_options.h"

#include "base/message.h"
#include "read/source.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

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

static bool is_pipe(const char *path, struct stat *status)
{
    int result = path_is_standard(path) ? fstat(STDIN_FILENO, status) : stat(path, status);
    return result == 0 && S_ISFIFO(status->st_mode);
}

/* Returns whether reading one of the `others` would leave nothing to read from `path`. */
static bool is_used_up(const char *path, const char *const *others, size_t count)
{
    struct stat own;
    struct stat other;
    bool piped = is_pipe(path, &own);
    for (size_t i = 0; i < count; i++)
        if ((path_is_standard(path) && path_is_standard(others[i])) ||
            (piped && is_pipe(others[i], &other) && own.st_dev == other.st_dev &&
             own.st_ino == other.st_ino))
            return true;
    return false;
}

/* The files of --without are read last. One that is used up by then would leave out no word. */
static bool check_without(const struct options *options)
{
    for (size_t i = 0; i < options->without_count; i++) {
        const char *path = options->without[i];
        bool is_list = is_used_up(path, options->paths, options->path_count);
        if (is_list || (options->file_list && is_used_up(path, &options->file_list, 1))) {
            message("--without", 0,
                    "%s cannot be both the %s and the words to leave out; "
                    "name a file for one of them",
                    path_name(options, path), is_list ? "list" : "list of files");
            return false;
        }
    }
    return true;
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
    if (!check_without(options))
        return false;
    options->unique |= options->by_count || options->repeated;
    return true;
}
