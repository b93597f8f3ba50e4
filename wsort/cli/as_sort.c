#include "cli/as_sort.h"

#include "base/message.h"

#include <locale.h>
#include <string.h>

/* GNU sort sets all categories in one call, and so orders by bytes if any of them is missing. */
static bool locale_is_installed(void)
{
    bool installed = setlocale(LC_ALL, "") != NULL;
    setlocale(LC_ALL, "C");
    return installed;
}

/* basename(3) will not do: C libraries disagree on its header, and on whether it may write. */
static bool is_named_sort(const char *program)
{
    const char *slash = strrchr(program, '/');
    return strcmp(slash ? slash + 1 : program, "sort") == 0;
}

void as_sort_prepare(struct options *options, const char *program)
{
    if (!program || !is_named_sort(program))
        return;
    message_act_as_sort();
    options->as_sort = true;
    options->verbatim = true;
    options->collate = locale_is_installed();
    options->progress = false;
}
