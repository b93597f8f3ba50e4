#include "cli/command_line.h"

#include "base/compression.h"
#include "base/machine.h"
#include "base/message.h"
#include "base/thread_pool.h"
#include "cli/abbreviation.h"
#include "cli/as_sort.h"
#include "cli/count.h"
#include "cli/file_list.h"
#include "cli/key_spec.h"
#include "cli/list_options.h"

#include <ctype.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINES = 256,
    FILES0_FROM,
    HEADER,
    COMMENTS,
    CSV,
    COLUMN,
    RAW,
    CRLF,
    DECOMPRESS,
    COLLATE,
    COUNT,
    BY_COUNT,
    REPEATED,
    WITHOUT,
    KEEP_ORDER,
    LONG_CHECK,
    PARALLEL,
    BATCH_SIZE,
    COMPRESS_PROGRAM,
    DEBUG,
    ALLOCATOR,
    KERNEL,
    NO_PROGRESS,
    STATS,
    HELP,
    VERSION,
    RANDOM_SOURCE,
    SORT_BY,
};

static const char short_options[] = "+:bcCdfghik:mMno:rRsS:t:T:uVy::z";

static const struct option long_options[] = {
    {"lines", no_argument, NULL, LINES},
    {"files0-from", required_argument, NULL, FILES0_FROM},
    {"header", optional_argument, NULL, HEADER},
    {"comments", optional_argument, NULL, COMMENTS},
    {"csv", no_argument, NULL, CSV},
    {"column", required_argument, NULL, COLUMN},
    {"raw", no_argument, NULL, RAW},
    {"crlf", no_argument, NULL, CRLF},
    {"decompress", no_argument, NULL, DECOMPRESS},
    {"zero-terminated", no_argument, NULL, 'z'},
    {"ignore-case", no_argument, NULL, 'f'},
    {"collate", no_argument, NULL, COLLATE},
    {"reverse", no_argument, NULL, 'r'},
    {"stable", no_argument, NULL, 's'},
    {"unique", no_argument, NULL, 'u'},
    {"count", no_argument, NULL, COUNT},
    {"by-count", no_argument, NULL, BY_COUNT},
    {"repeated", no_argument, NULL, REPEATED},
    {"without", required_argument, NULL, WITHOUT},
    {"keep-order", no_argument, NULL, KEEP_ORDER},
    {"output", required_argument, NULL, 'o'},
    {"check", optional_argument, NULL, LONG_CHECK},
    {"merge", no_argument, NULL, 'm'},
    {"buffer-size", required_argument, NULL, 'S'},
    {"temporary-directory", required_argument, NULL, 'T'},
    {"parallel", required_argument, NULL, PARALLEL},
    {"batch-size", required_argument, NULL, BATCH_SIZE},
    {"compress-program", required_argument, NULL, COMPRESS_PROGRAM},
    {"debug", no_argument, NULL, DEBUG},
    {"allocator", required_argument, NULL, ALLOCATOR},
    {"kernel", required_argument, NULL, KERNEL},
    {"no-progress", no_argument, NULL, NO_PROGRESS},
    {"stats", no_argument, NULL, STATS},
    {"help", no_argument, NULL, HELP},
    {"version", no_argument, NULL, VERSION},
    {"key", required_argument, NULL, 'k'},
    {"field-separator", required_argument, NULL, 't'},
    {"ignore-leading-blanks", no_argument, NULL, 'b'},
    {"dictionary-order", no_argument, NULL, 'd'},
    {"ignore-nonprinting", no_argument, NULL, 'i'},
    {"numeric-sort", no_argument, NULL, 'n'},
    {"general-numeric-sort", no_argument, NULL, 'g'},
    {"human-numeric-sort", no_argument, NULL, 'h'},
    {"month-sort", no_argument, NULL, 'M'},
    {"version-sort", no_argument, NULL, 'V'},
    {"random-sort", no_argument, NULL, 'R'},
    {"random-source", required_argument, NULL, RANDOM_SOURCE},
    {"sort", required_argument, NULL, SORT_BY},
    {NULL, 0, NULL, 0},
};

static bool refuse(const char *option, const char *reason)
{
    message(option, 0, "%s", reason);
    return false;
}

static bool refuse_value(const char *option, const char *value, const char *wanted)
{
    message(NULL, 0, "%s takes %s, not '%s'", option, wanted, value);
    return false;
}

/* The number is only checked, since wsort does not merge what it has spilled. */
static bool parse_batch_size(const char *value)
{
    uint64_t count;
    return (count_parse(value, &count) && count >= 2) ||
           refuse_value("--batch-size", value, "a number from 2 up");
}

static bool parse_parallel(struct options *options, const char *value)
{
    uint64_t count;
    if (!count_parse(value, &count) || count == 0)
        return refuse_value("--parallel", value, "a number from 1 up");
    options->parallel = count < THREADS_MOST ? (unsigned)count : THREADS_MOST;
    return true;
}

/* As in GNU sort, a bare number is in KiB, a bare unit is one of it, and the largest of several
 * sizes counts. */
static bool parse_budget(struct options *options, const char *value)
{
    static const char units[] = "BKMGTPE";
    const char *suffix = value;
    uint64_t number = 1;
    bool has_number = count_read(&suffix, &number) || (*value && strchr("kKmMgGtTPE", *value));
    const char *unit = strchr(units, *suffix ? toupper((unsigned char)*suffix) : 'K');
    if (!has_number || strlen(suffix) > 1 || !(unit || *suffix == '%'))
        return refuse_value("-S", value, "a size such as 500M, 2G or 25%");
    uint64_t scale = unit ? (uint64_t)1 << 10 * (unit - units) : machine_physical_memory() / 100;
    if (__builtin_mul_overflow(number, scale, &number))
        number = UINT64_MAX;
    if (number >= options->budget)
        options->budget = number > 0 ? number : 1;
    return true;
}

/* If there are too many folders, the earliest are dropped. */
static void add_temporary_folder(struct options *options, const char *folder)
{
    const char **folders = options->temporary_folders;
    if (options->temporary_count == TEMPORARY_FOLDERS_MOST)
        memmove(folders, folders + 1, --options->temporary_count * sizeof *folders);
    folders[options->temporary_count++] = folder;
}

static bool set_check(struct options *options, bool quietly)
{
    if (options->action == (quietly ? CHECK : CHECK_QUIETLY))
        return refuse("-c", "cannot be combined with -C");
    options->action = quietly ? CHECK_QUIETLY : CHECK;
    return true;
}

static bool abbreviates(const char *value, const char *word)
{
    return *value && strncmp(value, word, strlen(value)) == 0;
}

static bool parse_check(struct options *options, const char *value)
{
    bool quietly = value && (abbreviates(value, "quiet") || abbreviates(value, "silent"));
    if (value && !quietly && !abbreviates(value, "diagnose-first"))
        return refuse_value("--check", value, "quiet, silent or diagnose-first");
    return set_check(options, quietly);
}

/* Returns the member of `options` that the option switches on, or NULL. */
static bool *switch_for(struct options *options, int option)
{
    const struct {
        int option;
        bool *member;
    } switches[] = {
        {LINES, &options->verbatim},
        {CSV, &options->csv},
        {DEBUG, &options->debug},
        {COMPRESS_PROGRAM, &options->compress},
        {RAW, &options->raw},
        {CRLF, &options->crlf},
        {'f', &options->fold},
        {COLLATE, &options->collate},
        {'r', &options->reverse},
        {'s', &options->stable},
        {'u', &options->unique},
        {COUNT, &options->count},
        {BY_COUNT, &options->by_count},
        {REPEATED, &options->repeated},
        {KEEP_ORDER, &options->keep_order},
        {STATS, &options->stats},
        {DECOMPRESS, &options->decompress},
    };
    for (size_t i = 0; i < sizeof switches / sizeof *switches; i++)
        if (switches[i].option == option)
            return switches[i].member;
    return NULL;
}

static bool refuse_option(int option, const char *name)
{
    return refuse(name, option == ':' ? "needs a value" : "no such option; see --help");
}

static bool apply(struct options *options, int option, const char *value, const char *name)
{
    bool *member = switch_for(options, option);
    if (member) {
        *member = true;
        return true;
    }
    switch (option) {
    case 'z':
        options->line_end = 0;
        return true;
    case 'o':
        if (options->output && strcmp(options->output, value) != 0)
            return refuse("-o", "names two files");
        options->output = value;
        return true;
    case 'k':
        return key_spec_add(options, value);
    case 't':
        return key_spec_set_separator(options, value);
    case SORT_BY:
        return key_spec_set_order(options, value);
    case RANDOM_SOURCE:
        if (options->random_source && strcmp(options->random_source, value) != 0)
            return refuse(name, "names two files");
        options->random_source = value;
        return true;
    case 'c':
    case 'C':
        return set_check(options, option == 'C');
    case LONG_CHECK:
        return parse_check(options, value);
    case 'm':
        options->action = options->action == SORT ? MERGE : options->action;
        return true;
    case 'S':
        return parse_budget(options, value);
    case 'T':
        add_temporary_folder(options, value);
        return true;
    case WITHOUT:
        return list_options_add_without(options, value);
    case PARALLEL:
        return parse_parallel(options, value);
    case FILES0_FROM:
        options->file_list = value;
        return true;
    case COMMENTS:
        options->comments = value ? value : "#";
        return *options->comments || refuse_value(name, value, "the start of a comment, such as #");
    case COLUMN:
        options->csv = true;
        return key_spec_add_column(options, value);
    case HEADER:
        options->header_given = true;
        return count_parse(value ? value : "1", &options->header_lines) ||
               refuse_value(name, value, "a number of lines");
    case BATCH_SIZE:
        return parse_batch_size(value);
    case 'y': /* an obsolete amount of memory */
        return options->as_sort || refuse_option(option, name);
    case ALLOCATOR:
        options->allocator = strcmp(value, "mutex") == 0 ? MUTEX : PER_THREAD;
        return options->allocator == MUTEX || strcmp(value, "per-thread") == 0 ||
               refuse_value("--allocator", value, "mutex or per-thread");
    case KERNEL:
        options->kernel = kernel_choose(value);
        return options->kernel ||
               refuse_value("--kernel", value, "a kernel that this processor can run");
    case NO_PROGRESS:
        options->progress = false;
        return true;
    case HELP:
    case VERSION:
        options->action = option == HELP ? SHOW_HELP : SHOW_VERSION;
        return true;
    default:
        options->key_flags |= key_spec_flags(option);
        return key_spec_flags(option) != 0 || refuse_option(option, name);
    }
}

static bool finish_table_options(struct options *options)
{
    if (!options->csv)
        return !options->spelt_tab ||
               refuse(NULL,
                      "-t takes one byte, or \\0 for NUL, not '\\t'; in bash a tab is $'\\t'");
    if (options->line_end == 0)
        return refuse("--csv",
                      "reads rows that end in line ends, so it cannot be combined with -z");
    if (options->separator > 0 && strchr("\"\r\n", options->separator))
        return refuse("-t", "cannot be a quote or a line end under --csv");
    if (!options->header_given)
        options->header_lines = 1;
    for (size_t i = 0; i < options->key_count; i++)
        if (options->keys[i].column && options->header_lines == 0)
            return refuse("--column", "needs the names of a header, so with --header=0 use -k");
    /* A table of counts has each value once. */
    options->count |= options->by_count && options->key_count > 0;
    options->unique |= options->count;
    return true;
}

static bool is_coherent(const struct options *options)
{
    if (options->debug && (is_checking(options) || options->output || options->count))
        return refuse("--debug",
                      "is for reading, so it cannot be combined with -c, -C, -o or --count");
    if (!is_checking(options))
        return true;
    const char *name = options->action == CHECK ? "-c" : "-C";
    if (options->output || options->count)
        return refuse(name, "writes nothing, so it cannot be combined with -o or --count");
    return options->path_count == 1 || refuse(name, "checks one file at a time");
}

/* Reads the option at argv[optind], which starts with "--". */
static bool read_long_option(struct options *options, int argc, char **argv)
{
    const char *typed = argv[optind];
    const struct option *meant = abbreviation_expand(typed + 2, long_options, options->as_sort);
    if (!meant)
        return refuse(typed, abbreviation_is_known(typed + 2, long_options)
                                 ? "could be several options; see --help"
                                 : "no such option; see --help");
    char name[32];
    snprintf(name, sizeof name, "--%s", meant->name);
    const struct option table[] = {*meant, {0}};
    int option = getopt_long(argc, argv, short_options, table, NULL);
    return option == '?' ? refuse(name, "takes no value") : apply(options, option, optarg, name);
}

static bool read_short_option(struct options *options, int argc, char **argv)
{
    int option = getopt_long(argc, argv, short_options, long_options, NULL);
    char name[] = {'-', (char)(option == '?' || option == ':' ? optopt : option), 0};
    /* The value of -y may be left out, so the next argument is its value only if it is a number. */
    if (option == 'y' && !optarg && optind < argc &&
        argv[optind][strspn(argv[optind], "0123456789")] == 0)
        optind++;
    return apply(options, option, optarg, name);
}

/* Under POSIXLY_CORRECT, all that follows a file's name is a name too. GNU sort makes an exception
 * for the traditional "sort FILE -o FILE". */
static bool must_be_name(const struct options *options, char *const *arguments)
{
    if (options->path_count == 0 || !getenv("POSIXLY_CORRECT"))
        return false;
    bool is_output = strncmp(arguments[0], "-o", 2) == 0 && (arguments[0][2] || arguments[1]);
    return !(is_output && options->as_sort && !is_checking(options));
}

/* Applies the options, and gathers the names of the files from argv[1] on. */
static bool read_arguments(struct options *options, int argc, char **argv)
{
    bool options_ended = false;
    while (optind < argc && options->action != SHOW_HELP && options->action != SHOW_VERSION) {
        const char *next = argv[optind];
        bool is_name = options_ended || must_be_name(options, argv + optind);
        int taken =
            options->as_sort && !is_name ? key_spec_add_obsolete(options, argv + optind) : 0;
        if (taken < 0)
            return false;
        if (taken > 0) {
            optind += taken;
        } else if (is_name || next[0] != '-' || next[1] == 0) {
            argv[++options->path_count] = argv[optind++];
        } else if (strcmp(next, "--") == 0) {
            options_ended = true;
            optind++;
        } else if (!(next[1] == '-' ? read_long_option : read_short_option)(options, argc, argv)) {
            return false;
        }
    }
    return true;
}

bool options_parse(struct options *options, int argc, char **argv)
{
    static const char *const standard_input[] = {"-"};
    const char *temporary = getenv("TMPDIR");
    *options = (struct options){
        .paths = (const char *const *)argv + 1,
        .line_end = '\n',
        .separator = -1,
        .kernel = kernel_choose(NULL),
        .progress = true,
    };
    as_sort_prepare(options, argv[0]);
    if (!read_arguments(options, argc, argv))
        return false;
    if (options->action == SHOW_HELP || options->action == SHOW_VERSION)
        return true;
    if (options->temporary_count == 0)
        add_temporary_folder(options, temporary && *temporary ? temporary : P_tmpdir);
    if (options->file_list && !file_list_read(options, options->file_list))
        return false;
    if (options->path_count == 0) {
        options->paths = standard_input;
        options->path_count = 1;
    }
    const char *missing = options->compress ? compression_load() : NULL;
    if (missing) {
        message("--compress-program", 0, "temporary files are not compressed: %s", missing);
        options->compress = false;
    }
    options->raw |= (options->verbatim && !options->csv) || options->line_end == 0;
    if (!key_spec_finish(options))
        return false;
    /* With keys or comments, lines are records and not words. */
    options->lines =
        options->verbatim || options->key_count > 0 || options->csv || options->comments;
    return list_options_finish(options) && finish_table_options(options) && is_coherent(options);
}
