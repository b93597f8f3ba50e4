/* What the user has asked for. cli/command_line.c fills it in. */
#ifndef WSORT_OPTIONS_H
#define WSORT_OPTIONS_H

#include "job/sort_key.h"
#include "kernel/kernel.h"

enum { TEMPORARY_FOLDERS_MOST = 64 };

struct options {
    enum { SORT, MERGE, CHECK, CHECK_QUIETLY, SHOW_HELP, SHOW_VERSION } action;
    const char *const *paths; /* at least one; "-" is standard input */
    size_t path_count;
    const char *file_list; /* where --files0-from found them, or NULL */
    const char *output;    /* NULL: standard output */
    bool as_sort;          /* called under the name "sort" */

    /* Reading */
    char line_end;
    bool lines;    /* keep empty and overlong lines */
    bool raw;      /* recognise no encoding and no line ends */
    bool verbatim; /* --lines itself: do not doubt that lines are what the user means */
    bool csv;
    const char *comments; /* the prefix of leading lines that stay on top, or NULL */
    bool crlf;
    uint64_t header_lines;
    bool header_given;
    bool decompress; /* even if raw */

    /* Ordering and writing */
    bool fold, collate, stable, reverse, unique, count, debug;

    /* Keys, of which order/order.h makes an order */
    struct sort_key keys[SORT_KEYS_MOST];
    size_t key_count;
    bool key_is_implied; /* by global options, without any -k */
    unsigned key_flags;  /* of the global options other than -f and -r */
    int separator;       /* -1: none was given */
    bool spelt_tab;      /* it was given as \t, which only CSV takes */
    const char *random_source;

    /* Work on lists. The three switches imply `unique`. */
    bool by_count, repeated, keep_order;
    const char *const *without; /* the paths of the words to leave out */
    size_t without_count;

    /* Resources */
    uint64_t budget;                                       /* in bytes; 0: follow the machine */
    unsigned parallel;                                     /* 0: as many as there are CPUs */
    const char *temporary_folders[TEMPORARY_FOLDERS_MOST]; /* to spill to; at least one */
    size_t temporary_count;
    bool compress; /* what is spilled */
    enum { ANY_ALLOCATOR, MUTEX, PER_THREAD } allocator;
    const struct kernel *kernel;
    bool progress, stats;
};

static inline bool is_checking(const struct options *options)
{
    return options->action == CHECK || options->action == CHECK_QUIETLY;
}

static inline bool has_two_passes(const struct options *options)
{
    return options->by_count || options->keep_order;
}

/* The inputs of a sort are the files to sort, and then those of --without. */
static inline size_t input_count(const struct options *options)
{
    return options->path_count + options->without_count;
}

static inline const char *input_path(const struct options *options, size_t index)
{
    return index < options->path_count ? options->paths[index]
                                       : options->without[index - options->path_count];
}

#endif
