#include "read/inspect.h"

#include "read/line.h"
#include "read/recognise.h"
#include "read/separator.h"

static void report(const struct job *job, const struct chunk *chunk, struct findings *findings,
                   enum warning_kind kind, const char *where)
{
    if (!where)
        return;
    uint64_t line = findings->lines + 1;
    for (const char *at = chunk->text; at < where; at++)
        line += *at == job->options->line_end;
    findings_add(findings, kind, line);
}

/* Finds a byte-order mark in the middle of a line, starting from `mark`, the chunk's first. Several
 * marks in a row at a line's start do not count. */
static const char *find_inner_mark(const struct chunk *chunk, const char *mark)
{
    const char *end = chunk->text + chunk->size;
    for (const char *leading_end = chunk->text; mark;) {
        if (mark != leading_end && mark[-1] != '\n')
            return mark;
        leading_end = mark + UTF8_MARK_SIZE;
        mark = memmem(leading_end, (size_t)(end - leading_end), UTF8_MARK, UTF8_MARK_SIZE);
    }
    return NULL;
}

static bool is_inner_return(const char *at)
{
    return (at[0] == '\r') & (at[1] != '\r') & (at[1] != '\n');
}

/* Every line of a CRLF list has a CR, so this tests a block at a time, which compilers vectorise.
 * A block may run into the chunk's slack. */
static const char *find_inner_return(const struct chunk *chunk)
{
    enum { BLOCK = SLACK / 2 };
    const char *end = chunk->text + chunk->size;
    for (const char *block = chunk->text; block < end; block += BLOCK) {
        unsigned char any = 0;
        for (size_t i = 0; i < BLOCK; i++)
            any |= is_inner_return(block + i);
        for (const char *at = block; any && at < block + BLOCK && at < end; at++)
            if (is_inner_return(at))
                return at;
    }
    return NULL;
}

static void inspect_fields(const struct job *job, const struct chunk *chunk,
                           struct findings *findings)
{
    const struct options *options = job->options;
    if (options->separator < 0 || options->as_sort || options->action == CHECK_QUIETLY ||
        chunk->size == 0)
        return;
    findings->separator =
        memchr(chunk->text, options->separator, chunk->size) ? SEPARATOR_SEEN : SEPARATOR_MISSING;
    report(job, chunk, findings, QUOTED_SEPARATOR, separator_find_quoted(options, chunk));
}

struct chunk_traits inspect_chunk(const struct job *job, const struct chunk *chunk,
                                  struct findings *findings)
{
    inspect_fields(job, chunk, findings);
    /* Bytes that are taken as they are need no note, but must not be destroyed by -o. */
    bool replaced = chunk->name && chunk->name == job->in_place.name && job->options->line_end != 0;
    if ((chunk->raw && !replaced) || !job->kernel->has_unusual(chunk->text, chunk->size))
        return (struct chunk_traits){0};
    struct joined_file joined = recognise_joined(chunk->text, chunk->size);
    findings->joined = joined.type;
    report(job, chunk, findings, FILE_WITHIN, joined.start);
    if (chunk->raw)
        return (struct chunk_traits){0};

    const char *mark = memchr(chunk->text, *UTF8_MARK, chunk->size);
    if (mark)
        mark = memmem(chunk->text, chunk->size, UTF8_MARK, UTF8_MARK_SIZE);
    report(job, chunk, findings, MARK_WITHIN, find_inner_mark(chunk, mark));
    bool has_returns = memchr(chunk->text, '\r', chunk->size);
    if (has_returns)
        report(job, chunk, findings, CR_WITHIN, find_inner_return(chunk));
    return (struct chunk_traits){mark != NULL, has_returns};
}
