#include "read/split.h"

/* More than a chunk has lines. */
enum { PLACES_PER_CHUNK = 1 << 20 };

void split_open(struct split *split, struct job *job)
{
    *split = (struct split){.job = job, .keys = keys_start(job)};
}

void split_close(struct split *split)
{
    keys_free(&split->keys);
}

void split_start(struct split *split, const struct chunk *chunk, uint64_t lines_before)
{
    const struct options *options = split->job->options;
    split->returns = NO_CR;
    if (chunk->crlf || options->crlf)
        split->returns = STRIP_CR;
    else if (!options->raw && memchr(chunk->text, '\r', chunk->size))
        split->returns = COUNT_CR;
    job_encode(split->job, chunk->text, chunk->size);
    split->scan = scan_start(chunk->text, chunk->size);
    split->place = (uint64_t)chunk->number * PLACES_PER_CHUNK;
    split->findings = (struct findings){.lines = lines_before};
}

/* Neither empty nor overlong, in one comparison. */
static bool is_word(struct word line)
{
    return line.size - 2 < LONGEST_WORD;
}

static bool ends_in_cr(struct word line)
{
    return line.size > 1 && line.text[line.size - 2] == '\r';
}

static void strip_returns(struct word *lines, size_t count)
{
    for (struct word *line = lines; line < lines + count; line++) {
        line->size -= ends_in_cr(*line);
        ((char *)line->text)[line->size - 1] = 0;
    }
}

static size_t count_leading_words(const struct word *lines, size_t count)
{
    size_t words = 0;
#pragma GCC unroll 4
    for (; words < count; words++)
        if (!is_word(lines[words]))
            break;
    return words;
}

static size_t keep_words(struct split *split, struct word *lines, size_t count)
{
    struct findings *findings = &split->findings;
    size_t kept = split->job->options->lines ? count : count_leading_words(lines, count);
    for (size_t i = 0; split->line_numbers && i < kept; i++)
        split->line_numbers[i] = findings->lines + i + 1;
    for (size_t i = kept; i < count; i++) {
        struct word line = lines[i];
        uint64_t number = findings->lines + i + 1;
        if (split->line_numbers)
            split->line_numbers[kept] = number;
        lines[kept] = line;
        kept += is_word(line);
        if (line.size > LONGEST_WORD + 1 && findings->dropped++ < DROPS_NAMED)
            findings->dropped_lines[findings->dropped - 1] = number;
    }
    findings->lines += count;
    findings->words += kept;
    return kept;
}

size_t split_next(struct split *split, struct word *words)
{
    size_t count = 0;
    while (count == 0 && !scan_done(&split->scan)) {
        count = scan_next(&split->scan, split->job->kernel, words);
        if (split->returns == STRIP_CR)
            strip_returns(words, count);
        count = keep_words(split, words, count);
    }
    for (size_t i = 0; split->returns == COUNT_CR && i < count; i++)
        split->findings.returns += ends_in_cr(words[i]);
    if (has_keys(split->job->options) && !keys_derive(&split->keys, words, count, split->place))
        return 0;
    split->place += count;
    return count;
}
