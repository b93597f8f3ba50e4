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

void as_sort_prepare(struct options *options, const char *program)
{
    if (!program || strcmp(basename(program), "sort") != 0)
        return;
    message_act_as_sort();
    options->as_sort = true;
    options->lines = true;
    options->collate = locale_is_installed();
    options->progress = false;
}
