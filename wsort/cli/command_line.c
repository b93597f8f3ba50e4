#include "cli/command_line.h"

#include "base/machine.h"
#include "base/message.h"
#include "base/thread_pool.h"

#include <ctype.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char options_help[] =
    "Usage: wsort [OPTION]... [FILE]...\n"
    "Sort the words of the FILEs, one a line, by their bytes, to standard output.\n"
    "With no FILE, or for -, read standard input. Empty lines are dropped, and so,\n"
    "with a warning, are words of more than 100 bytes. Byte-order marks, UTF-16\n"
    "with a mark, CRLF and CR line ends, gzip, xz, zstd and bzip2 are recognised.\n"
    "\n"
    "Input:\n"
    "      --lines            keep every line and every byte, as sort does\n"
    "      --raw              take the bytes as they are: recognise none of these\n"
    "      --crlf             strip a carriage return from the end of each line\n"
    "      --decompress       unpack compressed input under --lines, --raw and -z too\n"
    "  -z, --zero-terminated  lines end in NUL, not newline\n"
    "Order:\n"
    "  -f, --ignore-case      fold lower case to upper case\n"
    "      --collate          order by the locale, not by bytes\n"
    "  -r, --reverse          reverse the order\n"
    "  -s, --stable           keep lines that compare equal in input order\n"
    "Output:\n"
    "  -u, --unique           write only the first of lines that compare equal\n"
    "      --count            write each line once, after its count, as uniq -c does\n"
    "  -o, --output=FILE      replace FILE, whole or not at all; it may be an input\n"
    "Instead of sorting:\n"
    "  -c, --check            report the first line that is out of order\n"
    "  -C, --check=quiet      the same, by the exit status alone\n"
    "  -m, --merge            merge files that are sorted already\n"
    "Means:\n"
    "  -S, --buffer-size=SIZE use this much memory, such as 500M, 2G or 25%\n"
    "  -T, --temporary-directory=DIR\n"
    "                         spill to DIR, not to $TMPDIR or /tmp; may be repeated\n"
    "      --parallel=N       use at most N threads (default: the usable CPUs)\n"
    "      --allocator=MODE   liballoc's mutex or per-thread mode (default: by size)\n"
    "      --kernel=NAME      portable, sse2, avx2 or avx512 (default: the fastest)\n"
    "      --no-progress      show no progress on a terminal\n"
    "      --stats            print times, counts and memory on standard error\n"
    "      --help             show this text\n"
    "      --version          show the version\n"
    "\n"
    "Exit status: 0 if all went well, 1 for disorder under -c or -C, 2 for trouble.\n";

enum {
    LINES = 256,
    RAW,
    CRLF,
    DECOMPRESS,
    COLLATE,
    COUNT,
    LONG_CHECK,
    PARALLEL,
    ALLOCATOR,
    KERNEL,
    NO_PROGRESS,
    STATS,
    HELP,
    VERSION,
    SORT_KEY
};

#define KEY_LETTERS "bdghiknMRtV"
static const char short_options[] = ":cCfmo:rsS:T:uz" KEY_LETTERS;

static const struct option long_options[] = {
    {"lines", no_argument, NULL, LINES},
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
    {"output", required_argument, NULL, 'o'},
    {"check", optional_argument, NULL, LONG_CHECK},
    {"merge", no_argument, NULL, 'm'},
    {"buffer-size", required_argument, NULL, 'S'},
    {"temporary-directory", required_argument, NULL, 'T'},
    {"parallel", required_argument, NULL, PARALLEL},
    {"allocator", required_argument, NULL, ALLOCATOR},
    {"kernel", required_argument, NULL, KERNEL},
    {"no-progress", no_argument, NULL, NO_PROGRESS},
    {"stats", no_argument, NULL, STATS},
    {"help", no_argument, NULL, HELP},
    {"version", no_argument, NULL, VERSION},
    /* These options of GNU sort are listed only so that they are refused with a reason. */
    {"dictionary-order", no_argument, NULL, SORT_KEY},
    {"field-separator", optional_argument, NULL, SORT_KEY},
    {"general-numeric-sort", no_argument, NULL, SORT_KEY},
    {"human-numeric-sort", no_argument, NULL, SORT_KEY},
    {"ignore-leading-blanks", no_argument, NULL, SORT_KEY},
    {"ignore-nonprinting", no_argument, NULL, SORT_KEY},
    {"key", optional_argument, NULL, SORT_KEY},
    {"month-sort", no_argument, NULL, SORT_KEY},
    {"numeric-sort", no_argument, NULL, SORT_KEY},
    {"random-sort", no_argument, NULL, SORT_KEY},
    {"sort", optional_argument, NULL, SORT_KEY},
    {"version-sort", no_argument, NULL, SORT_KEY},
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

static bool parse_parallel(struct options *options, const char *value)
{
    unsigned long count = strtoul(value, NULL, 10);
    if (count == 0 || value[strspn(value, "0123456789")] != 0)
        return refuse_value("--parallel", value, "a number from 1 up");
    options->parallel = count < THREADS_MOST ? (unsigned)count : THREADS_MOST;
    return true;
}

/* As in GNU sort, a bare number is in KiB, and the largest of several sizes counts. */
static bool parse_budget(struct options *options, const char *value)
{
    static const char units[] = "BKMGTPE";
    char *suffix;
    uint64_t number = strtoull(value, &suffix, 10);
    const char *unit = strchr(units, *suffix ? toupper((unsigned char)*suffix) : 'K');
    if (!isdigit((unsigned char)*value) || strlen(suffix) > 1 || !(unit || *suffix == '%'))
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

static bool parse_check(struct options *options, const char *value)
{
    bool quietly = value && (strcmp(value, "quiet") == 0 || strcmp(value, "silent") == 0);
    if (value && !quietly && strcmp(value, "diagnose-first") != 0)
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
        {LINES, &options->lines},
        {RAW, &options->raw},
        {CRLF, &options->crlf},
        {'f', &options->fold},
        {COLLATE, &options->collate},
        {'r', &options->reverse},
        {'s', &options->stable},
        {'u', &options->unique},
        {COUNT, &options->count},
        {STATS, &options->stats},
        {DECOMPRESS, &options->decompress},
    };
    for (size_t i = 0; i < sizeof switches / sizeof *switches; i++)
        if (switches[i].option == option)
            return switches[i].member;
    return NULL;
}

/* `typed` is the option as the user wrote it, if it is a long one. */
static bool refuse_option(int option, const char *typed)
{
    bool known = option != '?' && option != ':';
    int letter = known ? option : optopt;
    char name[] = {'-', (char)letter, 0};
    bool is_long =
        letter == 0 || letter >= LINES || (option == ':' && strncmp(typed, "--", 2) == 0);
    if (known)
        return refuse(is_long ? typed : name,
                      "wsort sorts whole lines; for fields and numbers use sort");
    return refuse(is_long ? typed : name,
                  option == ':' ? "needs a value" : "no such option; see --help");
}

static bool apply(struct options *options, int option, const char *value, const char *typed)
{
    switch (option) {
    case 'z':
        options->line_end = 0;
        return true;
    case 'o':
        if (options->output && strcmp(options->output, value) != 0)
            return refuse("-o", "names two files");
        options->output = value;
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
    case PARALLEL:
        return parse_parallel(options, value);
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
        return refuse_option(option, typed);
    }
}

static bool is_coherent(const struct options *options)
{
    if (!is_checking(options))
        return true;
    const char *name = options->action == CHECK ? "-c" : "-C";
    if (options->output || options->count)
        return refuse(name, "writes nothing, so it cannot be combined with -o or --count");
    return options->path_count == 1 || refuse(name, "checks one file at a time");
}

bool options_parse(struct options *options, int argc, char **argv)
{
    static const char *const standard_input[] = {"-"};
    const char *temporary = getenv("TMPDIR");
    *options = (struct options){
        .paths = standard_input,
        .path_count = 1,
        .line_end = '\n',
        .kernel = kernel_choose(NULL),
        .progress = true,
    };
    for (int option; (option = getopt_long(argc, argv, short_options, long_options, NULL)) != -1;) {
        bool *member = switch_for(options, option);
        if (member)
            *member = true;
        else if (!apply(options, option, optarg, argv[optind - 1]))
            return false;
        if (option == HELP || option == VERSION)
            return true;
    }
    if (options->temporary_count == 0)
        add_temporary_folder(options, temporary && *temporary ? temporary : P_tmpdir);
    if (optind < argc) {
        options->paths = (const char *const *)argv + optind;
        options->path_count = (size_t)(argc - optind);
    }
    options->raw |= options->lines || options->line_end == 0;
    return is_coherent(options);
}
