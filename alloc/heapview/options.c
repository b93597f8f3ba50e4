#include "options.h"

#include "driver.h"
#include "fail.h"
#include "number.h"

#include <getopt.h>
#include <string.h>

#define HEAP_NAMES "halde-sbrk, halde-static, halde-exact, fbt, mymalloc or arena"

enum { ARENA_POOL = 1024 * 1024, POOL_MAX = 1024 * 1024 * 1024 };

const char options_help[] =
    "Usage: heapview --heap NAME [--pool BYTES] [OPTION]... [SCRIPT]\n"
    "Replay a script on a real heap, and show its blocks and free list after each step.\n"
    "With no SCRIPT, or with -, read standard input.\n"
    "\n"
    "  --heap NAME             " HEAP_NAMES "\n"
    "  --pool BYTES            the pool's size (default: 4096 for mymalloc, else 1048576)\n"
    "  --fit first|best|worst  which free block a textbook heap takes\n"
    "  --merge on|off          whether a textbook heap merges neighbours in every free\n"
    "  --bits 32|64            the machine whose headers a textbook heap has (default: this one)\n"
    "  --headers               show the fields of each header\n"
    "  --svg                   write a picture, not text\n"
    "  --help, --version\n"
    "\n"
    "Newlines or semicolons part the steps, and # opens a comment:\n"
    "  a = malloc 10; b = calloc 4 8; a = realloc a 30; free a; defrag\n"
    "Steps may also be written in C:\n"
    "  char *m = (char *) malloc(512*1024); /* half */ free(m);\n"
    "\n"
    "The exit status is 0, or 2 for a wrong script or flag, or other trouble.\n";

static const struct rules *parse_heap(const char *name)
{
    if (!name)
        fail("--heap is missing: choose " HEAP_NAMES);
    for (size_t i = 0; i < TEXTBOOK_HEAPS; i++)
        if (strcmp(name, textbook_rules[i].name) == 0)
            return &textbook_rules[i];
    if (strcmp(name, "arena") != 0)
        fail("--heap: '%s' is not " HEAP_NAMES, name);
    return NULL;
}

static size_t parse_pool(const char *text, const struct rules *rules)
{
    uint64_t pool = rules ? rules->pool : ARENA_POOL;
    const char *problem = text ? number_parse(text, strlen(text), 10, &pool) : NULL;
    if (problem)
        fail("--pool: '%s' %s", text, problem);
    if (pool > POOL_MAX)
        fail("--pool: '%s' is too large: the most is %d", text, POOL_MAX);
    return (size_t)pool;
}

static enum fit parse_fit(const char *text)
{
    for (enum fit fit = FIT_FIRST; fit <= FIT_WORST; fit++)
        if (strcmp(text, fit_names[fit]) == 0)
            return fit;
    fail("--fit: '%s' is not first, best or worst", text);
}

static enum merge parse_merge(const char *text)
{
    if (strcmp(text, "on") == 0)
        return MERGE_ON;
    if (strcmp(text, "off") != 0)
        fail("--merge: '%s' is not on or off", text);
    return MERGE_OFF;
}

static size_t parse_bits(const char *text)
{
    if (strcmp(text, "32") == 0)
        return sizeof(uint32_t);
    if (strcmp(text, "64") != 0)
        fail("--bits: '%s' is not 32 or 64", text);
    if (sizeof(void *) < sizeof(uint64_t))
        fail("--bits: 64 needs a heapview that was built for a 64-bit machine");
    return sizeof(uint64_t);
}

struct options options_parse(int argc, char **argv)
{
    enum { HEAP = 256, POOL, FIT, MERGE, BITS, HEADERS, SVG, HELP, VERSION };
    static const struct option flags[] = {
        {"heap", required_argument, NULL, HEAP},
        {"pool", required_argument, NULL, POOL},
        {"fit", required_argument, NULL, FIT},
        {"merge", required_argument, NULL, MERGE},
        {"bits", required_argument, NULL, BITS},
        {"headers", no_argument, NULL, HEADERS},
        {"svg", no_argument, NULL, SVG},
        {"help", no_argument, NULL, HELP},
        {"version", no_argument, NULL, VERSION},
        {"hea", required_argument, NULL, HEAP}, /* an abbreviation that --headers must not spoil */
        {NULL, 0, NULL, 0},
    };
    struct options options = {.task = TASK_TEXT, .word = sizeof(void *)};
    const char *heap = NULL;
    const char *pool = NULL;
    const char *policy = NULL;
    for (int flag; (flag = getopt_long(argc, argv, ":", flags, NULL)) != -1;) {
        switch (flag) {
        case HEAP:
            heap = optarg;
            break;
        case POOL:
            pool = optarg;
            break;
        case FIT:
            options.fit = parse_fit(optarg);
            policy = "--fit";
            break;
        case MERGE:
            options.merge = parse_merge(optarg);
            policy = "--merge";
            break;
        case BITS:
            options.word = parse_bits(optarg);
            break;
        case HEADERS:
            options.headers = true;
            break;
        case SVG:
            options.task = TASK_SVG;
            break;
        case HELP:
            return (struct options){.task = TASK_HELP};
        case VERSION:
            return (struct options){.task = TASK_VERSION};
        case ':':
            fail("%s needs a value", argv[optind - 1]);
        default:
            if (optopt != 0 && optopt < HEAP)
                fail("unknown flag '-%c': see --help", optopt);
            fail("unknown flag '%s': see --help", argv[optind - 1]);
        }
    }
    options.rules = parse_heap(heap);
    options.pool = parse_pool(pool, options.rules);
    if (policy && !options.rules)
        fail("%s is for the textbook heaps: arena always takes the first fit, and merges", policy);
    if (options.word != sizeof(void *) && !options.rules)
        fail("--bits is for the textbook heaps: arena has the same header on every machine");
    if (argc - optind > 1)
        fail("only one script can be replayed, and '%s' is a second", argv[optind + 1]);
    options.script = argv[optind];
    return options;
}
