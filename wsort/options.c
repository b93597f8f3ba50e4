#include "options.h"

#include "message.h"
#include "team.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

const char options_help[] =
    "Usage: wsort [OPTION]... [FILE]...\n"
    "Sort the words of the FILEs, one a line, by their bytes, to standard output.\n"
    "With no FILE, or for -, read standard input. Empty lines are dropped, and so,\n"
    "with a warning, are words of more than 100 bytes.\n"
    "\n"
    "      --parallel=N      use at most N threads (default: the usable CPUs)\n"
    "      --allocator=MODE  liballoc's mode: mutex or per-thread (the default)\n"
    "      --kernel=NAME     portable, sse2, avx2 or avx512 (default: the fastest)\n"
    "      --help            show this text\n"
    "      --version         show the version\n"
    "\n"
    "Exit status: 0 if all went well, 2 for trouble.\n";

enum { PARALLEL = 256, ALLOCATOR, KERNEL, HELP, VERSION };

static const struct option long_options[] = {
    {"parallel", required_argument, NULL, PARALLEL},
    {"allocator", required_argument, NULL, ALLOCATOR},
    {"kernel", required_argument, NULL, KERNEL},
    {"help", no_argument, NULL, HELP},
    {"version", no_argument, NULL, VERSION},
    {NULL, 0, NULL, 0},
};

static bool refuse(const char *option, const char *value, const char *wanted)
{
    message(NULL, 0, "%s takes %s, not '%s'", option, wanted, value);
    return false;
}

static bool parse_parallel(struct options *options, const char *value)
{
    unsigned long count = strtoul(value, NULL, 10);
    if (count == 0 || value[strspn(value, "0123456789")] != 0)
        return refuse("--parallel", value, "a number from 1 up");
    options->parallel = count < TEAM_MOST ? (unsigned)count : TEAM_MOST;
    return true;
}

static bool apply(struct options *options, int option, const char *value)
{
    switch (option) {
    case PARALLEL:
        return parse_parallel(options, value);
    case ALLOCATOR:
        options->per_thread = strcmp(value, "per-thread") == 0;
        return options->per_thread || strcmp(value, "mutex") == 0 ||
               refuse("--allocator", value, "mutex or per-thread");
    case KERNEL:
        options->kernel = kernel_choose(value);
        return options->kernel || refuse("--kernel", value, "a kernel that this processor can run");
    case HELP:
        options->action = SHOW_HELP;
        return true;
    case VERSION:
        options->action = SHOW_VERSION;
        return true;
    default: /* getopt_long has said why */
        return false;
    }
}

bool options_parse(struct options *options, int argc, char **argv)
{
    static const char *const standard_input[] = {"-"};
    static char name[] = "wsort";
    *options = (struct options){.paths = standard_input,
                                .path_count = 1,
                                .per_thread = true,
                                .kernel = kernel_choose(NULL)};
    argv[0] = name;
    for (int option; (option = getopt_long(argc, argv, "", long_options, NULL)) != -1;)
        if (!apply(options, option, optarg))
            return false;
    if (optind < argc) {
        options->paths = (const char *const *)argv + optind;
        options->path_count = (size_t)(argc - optind);
    }
    return true;
}
