#include "cli/as_sort.h"

#include "base/message.h"
#include "cli/key_spec.h"

#include <ctype.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* GNU sort sets all categories in one call, and so orders by bytes if any of them is missing. The
 * order of C.UTF-8 is that of the bytes too, which is much faster than collation. */
static bool locale_matters(void)
{
    const char *name = setlocale(LC_ALL, "");
    bool matters = name && strncmp(name, "C.", 2) != 0;
    setlocale(LC_ALL, "C");
    return matters;
}

void as_sort_prepare(struct options *options, const char *program)
{
    if (!program || strcmp(basename(program), "sort") != 0)
        return;
    message_act_as_sort();
    options->as_sort = true;
    options->lines = true;
    options->collate = locale_matters();
    options->progress = false;
}

/* ---- Obsolete options */

/* A position counts the fields, and then the bytes, that come before it. */
struct position {
    unsigned long long fields, bytes;
    const char *letters;
};

/* A count that is too large lies beyond any line, and leaves room to add one. */
static unsigned long long parse_count(const char **text)
{
    char *end;
    unsigned long long count = strtoull(*text, &end, 10);
    *text = end;
    return count < SIZE_MAX ? count : SIZE_MAX - 1;
}

static bool is_position(const char *argument, char sign)
{
    return argument && argument[0] == sign && isdigit((unsigned char)argument[1]);
}

/* Parses FIELDS[.BYTES][LETTERS] behind the sign. Returns false if more follows. */
static bool parse_position(const char *argument, struct position *position)
{
    const char *at = argument + 1;
    position->fields = parse_count(&at);
    position->bytes = 0;
    if (is_position(at, '.')) {
        at++;
        position->bytes = parse_count(&at);
    }
    position->letters = at;
    while (key_spec_flags(*at))
        at++;
    return *at == 0;
}

/* Writes the key in the syntax of -k. Where the start is not a position, it is a file's name. */
static int read_key(struct options *options, char *const *arguments)
{
    struct position start;
    struct position end = {.letters = ""};
    if (!parse_position(arguments[0], &start))
        return 0;
    bool has_end = is_position(arguments[1], '-');
    if (has_end && !parse_position(arguments[1], &end)) {
        message(NULL, 0, "invalid key '%s %s'", arguments[0], arguments[1]);
        return -1;
    }
    char spec[256];
    int size = snprintf(spec, sizeof spec, "%llu.%llu%.64s", start.fields + 1, start.bytes + 1,
                        start.letters);
    if (has_end)
        snprintf(spec + size, sizeof spec - (size_t)size, ",%llu.%llu%.64s",
                 end.fields + (end.bytes > 0 || end.fields == 0), end.bytes, end.letters);
    return key_spec_add(options, spec) ? 1 + has_end : -1;
}

int as_sort_read_obsolete(struct options *options, char *const *arguments)
{
    if (!options->as_sort)
        return 0;
    if (is_position(arguments[0], '+'))
        return read_key(options, arguments);
    if (strncmp(arguments[0], "-y", 2) != 0)
        return 0;
    /* This was an amount of memory, which may be left out. It has no effect. */
    const char *next = arguments[1];
    return 1 + (arguments[0][2] == 0 && next && next[strspn(next, "0123456789")] == 0);
}
