/*
 * memory CASE: uses memory in one way, and prints lines of "KIND VALUE LABEL". The kind is
 * `resident` for resident memory in MiB, and `other` where the label names the unit.
 */
#include "probe.h"
#include "support.h"
#include "team.h"

#include <malloc.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25 /* since Linux 6.1 */
#endif

enum { HUGE_PAGE = 2 * MIB, SMALL = 256, WAVE = 300 * MIB };

static FILE *open_or_die(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        err(EXIT_FAILURE, "%s", path);
    return file;
}

static bool starts_with(const char *line, const char *prefix)
{
    return strncmp(line, prefix, strlen(prefix)) == 0;
}

static double status_mib(const char *field)
{
    FILE *status = open_or_die("/proc/self/status");
    for (char line[256]; fgets(line, sizeof line, status);) {
        if (starts_with(line, field)) {
            fclose(status);
            return strtod(line + strlen(field), NULL) / KIB;
        }
    }
    errx(EXIT_FAILURE, "/proc/self/status lacks %s", field);
}

/* Sums `visit` over the mappings that have `word` in their line `field` of smaps. */
static size_t sum_mappings(const char *field, const char *word,
                           size_t (*visit)(uintptr_t start, uintptr_t end))
{
    FILE *smaps = open_or_die("/proc/self/smaps");
    uintptr_t start = 0;
    uintptr_t end = 0;
    size_t sum = 0;
    for (char line[8 * KIB]; fgets(line, sizeof line, smaps);) {
        char *rest = NULL;
        uintptr_t address = strtoul(line, &rest, 16);
        if (*rest == '-') {
            start = address;
            end = strtoul(rest + 1, NULL, 16);
        } else if (starts_with(line, field) && strstr(line, word)) {
            sum += visit(start, end);
        }
    }
    fclose(smaps);
    return sum;
}

static void report_resident(const char *label)
{
    printf("resident %.1f %s\n", status_mib("VmRSS:"), label);
}

static void report_peak(const char *label)
{
    printf("resident %.1f %s\n", status_mib("VmHWM:"), label);
}

static void report_other(double value, const char *label)
{
    printf("other %.1f %s\n", value, label);
}

/* ---- Pages that are never touched */

static void sparse_callocs(void)
{
    for (int i = 0; i < 6; i++) {
        char *block = or_die(calloc(400, MIB));
        block[200 * MIB] = 1;
        free(block);
    }
    report_peak("calloc 400 MiB, touch a byte, free; six times");
}

static void sparse_blocks(void)
{
    static char *blocks[200];
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) {
        blocks[i] = or_die(malloc(8 * MIB));
        blocks[i][0] = 1;
    }
    report_peak("200 blocks of 8 MiB, a byte of each touched");
}

static uint64_t hold_nine_blocks(size_t number, void *all_hold)
{
    struct stamped_block *blocks[9];
    for (int i = 0; i < 9; i++)
        blocks[i] = stamp(malloc(16U << i), 16U << i, number);
    pthread_barrier_wait(all_hold);
    return retire_all(blocks, 9);
}

static void many_threads(void)
{
    enum { THREADS = 2000 };
    pthread_barrier_t all_hold;
    if (pthread_barrier_init(&all_hold, NULL, THREADS) != 0)
        errx(EXIT_FAILURE, "cannot make a barrier");
    run_team(THREADS, hold_nine_blocks, &all_hold);
    report_peak("2,000 threads with nine blocks each");
}

static void huge_realloc(void)
{
    void *block = stamp(malloc(600 * MIB), 600 * MIB, UINT64_MAX);
    void *neighbour = or_die(malloc(8 * MIB));
    uint64_t start = nanoseconds();
    block = or_die(realloc(block, 1500 * MIB));
    report_other((double)(nanoseconds() - start) / 1e6, "realloc of 600 to 1,500 MiB, ms");
    report_peak("realloc of 600 to 1,500 MiB");
    free(neighbour);
    free(block);
}

/* ---- Giving back */

static bool is_partly_resident(uintptr_t huge_page)
{
    unsigned char pages[HUGE_PAGE / SMALLEST_PAGE] = {0};
    if (mincore((void *)huge_page, HUGE_PAGE, pages) != 0)
        err(EXIT_FAILURE, "mincore");
    for (size_t i = 0; i < sizeof pages; i++)
        if (pages[i] & 1)
            return true;
    return false;
}

/* Does at once what khugepaged does in minutes. Returns how often the kernel refused. */
static size_t collapse(uintptr_t start, uintptr_t end)
{
    size_t refusals = 0;
    start = (start + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    for (; start + HUGE_PAGE <= end; start += HUGE_PAGE)
        if (is_partly_resident(start))
            refusals += madvise((void *)start, HUGE_PAGE, MADV_COLLAPSE) != 0;
    return refusals;
}

static void refill_after_trim(void)
{
    static void *survivors[WAVE / MIB];
    struct blocks blocks = blocks_new(WAVE, SMALL);
    for (size_t i = 0; i < WAVE / MIB; i++) {
        survivors[i] = blocks.table[i * (MIB / SMALL)];
        blocks.table[i * (MIB / SMALL)] = NULL;
    }
    blocks_free(blocks);
    malloc_trim(0);
    report_resident("a trim that leaves a block in each MiB");
    if (sum_mappings("THPeligible:", "1", collapse) > 0)
        warnx("the kernel refused to make some huge pages, so the refill is understated");
    report_resident("the same, after khugepaged's work");
    for (size_t i = 0; i < WAVE / MIB; i++)
        free(survivors[i]);
}

static void locked_page(void)
{
    struct blocks blocks = blocks_new(WAVE, SMALL);
    if (mlock(blocks.table[blocks.count / 2], 1) != 0)
        err(EXIT_FAILURE, "mlock");
    blocks_free(blocks);
    malloc_trim(0);
    report_resident("a trim of 300 MiB with one page locked");
}

static size_t length(uintptr_t start, uintptr_t end)
{
    return end - start;
}

static void commitment(void)
{
    struct blocks small = blocks_new(WAVE, SMALL);
    blocks_free(blocks_new(WAVE, MIB));
    blocks_free(small);
    malloc_trim(0);
    report_other(status_mib("VmData:"), "writable after a trim of 600 MiB, MiB");
    report_other((double)sum_mappings("VmFlags:", " ac ", length) / MIB,
                 "committed after the same, MiB");
}

static void waves(size_t size, bool shuffled, const char *label)
{
    for (int wave = 1; wave <= 3; wave++) {
        struct blocks blocks = blocks_new(WAVE, size);
        if (shuffled)
            blocks_shuffle(blocks);
        blocks_free(blocks);
        printf("resident %.1f %s, trough %d\n", status_mib("VmRSS:"), label, wave);
    }
    for (int pause = 0; pause < 100; pause++) {
        usleep(10 * 1000);
        blocks_free(blocks_new(100 * SMALL, SMALL));
    }
    printf("resident %.1f %s, after 1 s of light use\n", status_mib("VmRSS:"), label);
}

static void waves_in_order(void)
{
    waves(SMALL, false, "small blocks in order");
}

static void waves_at_random(void)
{
    waves(SMALL, true, "small blocks at random");
}

static void waves_of_large_blocks(void)
{
    waves(MIB, false, "blocks of 1 MiB");
}

/* ---- Addresses */

static void lowered_limit(void)
{
    void *first = or_die(malloc(SMALL));
    report_other(status_mib("VmSize:"), "addresses after the first malloc, MiB");
    if (setrlimit(RLIMIT_AS, &(struct rlimit){600 * MIB, 600 * MIB}) != 0)
        err(EXIT_FAILURE, "setrlimit");
    size_t size = 600 * MIB;
    while (size > 0 &&
           mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED)
        size -= MIB;
    report_other((double)size / MIB, "largest mapping under a limit of 600, MiB");
    free(first);
}

static void all_locked(void)
{
    void *first = or_die(malloc(SMALL));
    if (mlockall(MCL_CURRENT | MCL_FUTURE) == 0) {
        report_resident("mlockall after the first malloc");
        report_other(status_mib("VmLck:"), "locked by mlockall, MiB");
    } else {
        puts("resident refused mlockall after the first malloc");
    }
    free(first);
}

static const struct {
    const char *name;
    void (*run)(void);
} cases[] = {
    {"callocs", sparse_callocs},  {"sparse", sparse_blocks},      {"threads", many_threads},
    {"realloc", huge_realloc},    {"refill", refill_after_trim},  {"locked", locked_page},
    {"commitment", commitment},   {"limit", lowered_limit},       {"mlockall", all_locked},
    {"in-order", waves_in_order}, {"at-random", waves_at_random}, {"large", waves_of_large_blocks},
};

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: memory CASE");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        if (strcmp(argv[1], cases[i].name) != 0)
            continue;
        cases[i].run();
        if (fflush(stdout) != 0)
            err(1, "standard output");
        return 0;
    }
    errx(2, "%s: no such case", argv[1]);
}
