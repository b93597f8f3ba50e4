#include "read/split.h"

#include "read/inspect.h"

/* This exceeds the number of lines in any chunk, so positions ascend from chunk to chunk. */
enum { POSITIONS_PER_CHUNK = 1 << 20 };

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
    split->findings = (struct findings){.lines = lines_before + chunk->header_lines};
    struct chunk_traits traits = inspect_chunk(split->job, chunk, &split->findings);
    split->trimming =
        (struct trimming){traits.has_marks ? chunk->trimming.marks : 0, chunk->trimming.returns};
    split->keeps_returns = traits.has_returns && chunk->trimming.returns == 0;
    job_encode(split->job, chunk->text, chunk->size);
    split->scan = scan_start(chunk->text, chunk->size);
    split->position = (uint64_t)chunk->number * POSITIONS_PER_CHUNK + 1; /* 0 is for exclusions */
}

static void trim_lines(struct word *lines, size_t count, struct trimming trimming)
{
    for (struct word *line = lines; line < lines + count; line++) {
        *line = line_trim(*line, trimming);
        ((char *)line->text)[line->size - 1] = 0;
    }
}

static void find_returns(struct split *split, const struct word *lines, size_t count)
{
    struct findings *findings = &split->findings;
    bool keeps_all = split->job->options->lines;
    for (size_t i = 0; i < count; i++)
        if (line_ends_in_cr(lines[i]) && (keeps_all || line_is_word(lines[i])))
            findings_add(findings, ENDS_IN_CR, findings->lines + i + 1);
}

static size_t count_leading_words(const struct word *lines, size_t count)
{
    size_t words = 0;
#pragma GCC unroll 4
    for (; words < count; words++)
        if (!line_is_word(lines[words]))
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
        if (split->line_numbers) {
            split->line_numbers[kept] = number;
            if (line.size == 1)
                findings_add(findings, EMPTY, number);
        }
        lines[kept] = line;
        kept += line_is_word(line);
        if (line_is_overlong(line))
            findings_add(findings, OVERLONG, number);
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
        if (split->trimming.marks > 0 || split->trimming.returns > 0)
            trim_lines(words, count, split->trimming);
        if (split->keeps_returns)
            find_returns(split, words, count);
        count = keep_words(split, words, count);
    }
    if (has_keys(split->job->options) && !keys_derive(&split->keys, words, count, split->position))
        return 0;
    split->position += count;
    return count;
}
