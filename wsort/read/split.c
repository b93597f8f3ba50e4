#include "read/split.h"

void split_start(struct split *split, const struct job *job, const struct chunk *chunk)
{
    job->kernel->encode(chunk->text, chunk->size);
    *split = (struct split){.kernel = job->kernel, .scan = scan_start(chunk->text, chunk->size)};
}

/* Neither empty nor overlong, in one comparison. */
static bool is_word(struct word line)
{
    return line.size - 2 < LONGEST_WORD;
}

static size_t keep_words(struct findings *findings, struct word *lines, size_t count)
{
    size_t kept = 0;
#pragma GCC unroll 4
    for (; kept < count; kept++)
        if (!is_word(lines[kept]))
            break;
    for (size_t i = kept; i < count; i++) {
        struct word line = lines[i];
        lines[kept] = line;
        kept += is_word(line);
        if (line.size > LONGEST_WORD + 1 && findings->dropped++ < DROPS_NAMED)
            findings->dropped_lines[findings->dropped - 1] = findings->lines + (uint32_t)i;
    }
    findings->lines += (uint32_t)count;
    return kept;
}

size_t split_next(struct split *split, struct word *words)
{
    size_t count = 0;
    while (count == 0 && !scan_done(&split->scan))
        count = keep_words(&split->findings, words, scan_next(&split->scan, split->kernel, words));
    return count;
}
