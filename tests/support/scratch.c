#include "scratch.h"

#include "suite.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void join(char path[PATH_MAX], const char *folder, const char *name)
{
    cr_assert(folder);
    cr_assert_lt(snprintf(path, PATH_MAX, "%s/%s", folder, name), PATH_MAX);
}

const char *scratch_folder(void)
{
    static char folder[PATH_MAX];
    if (!folder[0]) {
        join(folder, suite_folder(), "XXXXXX");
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
