#include "scratch.h"

#include <criterion/criterion.h>
#include <criterion/hooks.h>
#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Criterion's own process makes one folder, and names it to the tests' processes in this. */
#define ROOT_VARIABLE "TEST_SCRATCH_ROOT"

static char root[PATH_MAX];

ReportHook(PRE_ALL)(struct criterion_test_set *tests)
{
    (void)tests;
    const char *temporary = getenv("TMPDIR");
    snprintf(root, sizeof root, "%s/wsort-test-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(root) || setenv(ROOT_VARIABLE, root, 1) != 0) {
        perror(root);
        exit(EXIT_FAILURE);
    }
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

ReportHook(POST_ALL)(struct criterion_global_stats *stats)
{
    (void)stats;
    if (nftw(root, remove_entry, 16, FTW_DEPTH | FTW_PHYS) != 0)
        perror(root);
}

static void join(char path[PATH_MAX], const char *folder, const char *name)
{
    cr_assert(folder);
    cr_assert_lt(snprintf(path, PATH_MAX, "%s/%s", folder, name), PATH_MAX);
}

const char *scratch_folder(void)
{
    static char folder[PATH_MAX];
    if (!folder[0]) {
        join(folder, getenv(ROOT_VARIABLE), "XXXXXX");
        cr_assert(mkdtemp(folder), "%s: %s", folder, strerror(errno));
    }
    return folder;
}

const char *scratch_path(const char *name)
{
    static char path[PATH_MAX];
    join(path, scratch_folder(), name);
    return path;
}

const char *scratch_write(const char *name, struct bytes content)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    cr_assert(file, "%s: %s", path, strerror(errno));
    if (content.size > 0)
        cr_assert_eq(fwrite(content.data, 1, content.size, file), content.size);
    cr_assert_eq(fclose(file), 0, "%s: %s", path, strerror(errno));
    return path;
}
