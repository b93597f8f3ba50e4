/*
 * The hooks run in Criterion's own process, which outlives a test that crashes, and speak to the
 * tests' processes through the environment. Keep all hooks in this file: each becomes a global
 * named after its line number.
 */
#include "suite.h"

#include <criterion/criterion.h>
#include <criterion/hooks.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

unsigned long long suite_seed(void)
{
    const char *text = getenv("TEST_SEED");
    return text ? strtoull(text, NULL, 0) : 0;
}

const char *suite_folder(void)
{
    return getenv("TEST_FOLDER");
}

static void choose_seed(void)
{
    char fresh[32];
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    snprintf(fresh, sizeof fresh, "%ld", (long)now.tv_nsec);
    setenv("TEST_SEED", fresh, 0);
}

static void make_folder(void)
{
    char folder[PATH_MAX];
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/wsort-test-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(folder) || setenv("TEST_FOLDER", folder, 1) != 0) {
        perror(folder);
        exit(EXIT_FAILURE);
    }
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

ReportHook(PRE_ALL)(struct criterion_test_set *tests)
{
    (void)tests;
    choose_seed();
    make_folder();
}

ReportHook(POST_ALL)(struct criterion_global_stats *stats)
{
    if (nftw(suite_folder(), remove_entry, 16, FTW_DEPTH | FTW_PHYS) != 0)
        perror(suite_folder());
    if (stats->tests_failed > 0)
        fprintf(stderr, "To repeat this run, set TEST_SEED=%llu\n", suite_seed());
}
