#include "read/split.h"

#include "read/inspect.h"

/* This exceeds the number of lines in any chunk, so positions ascend from chunk to chunk. */
enum { POSITIONS_PER_CHUNK = 1 << 18 };

void split_open(struct split *split, struct job *job)
{
    *split = (struct split){
        .job = job, .scratch = {job, .usual = KIB}, .finds_empty = job->options->action == CHECK};
}

void split_close(struct split *split)
{
    buffer_free(&split->scratch);
}

void split_start(struct split *split, const struct chunk *chunk, uint64_t lines_before)
{
    lines_before += chunk->header_lines;
    split->chunk = chunk;
    split->findings =
        (struct findings){.lines_before = lines_before, .lines = lines_before + chunk->lines};
    struct chunk_traits traits = inspect_chunk(split->job, chunk, &split->findings);
    if (traits.has_zeros)
        split->job->has_zeros = true;
    split->trimming =
        (struct trimming){traits.has_marks ? chunk->trimming.marks : 0, chunk->trimming.returns};
    split->keeps_returns = traits.has_returns && chunk->trimming.returns == 0;
    split->scan = scan_start(split->job, (struct word){chunk->text, chunk->size}, chunk->rows);
    split->position = (uint64_t)chunk->number * POSITIONS_PER_CHUNK;
}

uint64_t split_line_of(const struct split *split, struct word word)
{
    return findings_line_of(&split->findings, split->chunk, word.text, split->scan.line_end);
}

static void find_returns(struct split *split, const struct word *lines, size_t count)
{
    struct findings *findings = &split->findings;
    bool keeps_all = split->job->options->lines;
    for (size_t i = 0; i < count; i++)
        if (line_ends_in_cr(lines[i]) && (keeps_all || line_is_word(lines[i])))
            findings_add(findings, ENDS_IN_CR, findings->lines + i + 1);
}

static size_t keep_words(struct split *split, struct word *lines, size_t count)
{
    struct findings *findings = &split->findings;
    size_t kept = split->job->options->lines || split->scan.all_words ? count : 0;
    for (size_t i = kept; i < count; i++) {
        struct word line = lines[i];
        uint64_t number = findings->lines + i + 1;
        if (split->finds_empty && line.size == 0)
            findings_add(findings, EMPTY, number);
        lines[kept] = line;
        kept += line_is_word(line);
        if (line_is_overlong(line))
            findings_add(findings, OVERLONG, number);
    }
    findings->lines += split->chunk->rows ? 0 : count;
    findings->words += kept;
    return kept;
}

static void inspect_table(struct split *split, const struct word *rows, size_t count)
{
    const struct chunk *chunk = split->chunk;
    if (!chunk->excluded)
        inspect_numbers(&split->scratch, chunk, rows, count, &split->findings);
    inspect_rows(split->job, chunk, rows, count, &split->findings);
}

size_t split_next(struct split *split, struct word *words, uint64_t *positions)
{
    struct trimming trimming = split->trimming;
    size_t count = 0;
    while (count == 0 && !scan_done(&split->scan)) {
        count = scan_next(&split->scan, words);
        for (size_t i = 0; (trimming.marks > 0 || trimming.returns > 0) && i < count; i++) {
            words[i] = line_trim(words[i], trimming);
            split->scan.all_words &= words[i].size > 0;
        }
        if (split->keeps_returns)
            find_returns(split, words, count);
        count = keep_words(split, words, count);
    }
    if (split->chunk->rows && count > 0 && split->job->options->action != CHECK_QUIETLY)
        inspect_table(split, words, count);
    for (size_t i = 0; positions && i < count; i++)
        positions[i] = split->position + i;
    split->position += count;
    return count;
}
