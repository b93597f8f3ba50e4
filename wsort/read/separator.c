#include "read/separator.h"

struct table {
    const char *start, *end; /* whole lines */
    char separator, line_end;
};

static bool is_boundary(const struct table *table, char byte)
{
    return byte == table->separator || byte == table->line_end;
}

/* Spaces may pad a field. */
static bool starts_field(const struct table *table, const char *at)
{
    while (at > table->start && at[-1] == ' ' && table->separator != ' ')
        at--;
    return at == table->start || is_boundary(table, at[-1]);
}

static bool ends_field(const struct table *table, const char *at)
{
    while (!is_boundary(table, *at) && (*at == ' ' || *at == '\r'))
        at++;
    return is_boundary(table, *at);
}

/* Returns the closing quote, or else the line end. Two quotes in a row stand for one. */
static const char *find_closing(const struct table *table, const char *at, bool *has_separator)
{
    for (; *at != table->line_end && (*at != '"' || at[1] == '"'); at += 1 + (*at == '"'))
        *has_separator |= *at == table->separator;
    return at;
}

const char *separator_find_quoted(const struct options *options, const struct chunk *chunk)
{
    const struct table table = {chunk->text, chunk->text + chunk->size, (char)options->separator,
                                options->line_end};
    if (table.separator == '"')
        return NULL;
    for (const char *at = table.start; (at = memchr(at, '"', (size_t)(table.end - at))); at++) {
        if (!starts_field(&table, at))
            continue;
        const char *opening = at;
        bool has_separator = false;
        at = find_closing(&table, opening + 1, &has_separator);
        if (has_separator && *at == '"' && ends_field(&table, at + 1))
            return opening;
    }
    return NULL;
}
