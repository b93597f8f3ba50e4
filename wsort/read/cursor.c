#include "read/cursor.h"

#include "read/header.h"

enum { STEP = 2 * HEAD_SIZE };

struct cursor *cursor_open(struct job *job, struct warnings *warnings, size_t index)
{
    struct cursor *cursor = job_malloc(job, sizeof *cursor);
    if (!cursor || !stream_open(&cursor->stream, job, job->options->paths[index]) ||
        !header_take(&cursor->stream))
        return NULL;
    cursor->warnings = warnings;
    cursor->buffer = (struct buffer){job, .usual = 2 * STEP + 1};
    /* A cursor numbers its lines from the input's start, so for the warnings every chunk counts as
     * the input's first. */
    cursor->chunk = stream_blank_chunk(&cursor->stream);
    cursor->chunk.number = cursor->chunk.first = index;
    split_open(&cursor->split, job);
    cursor->split.line_numbers = cursor->line_numbers;
    cursor->split.findings.lines = cursor->stream.header_lines;
    cursor->next = cursor->count = 0;
    return cursor;
}

bool cursor_refill(struct cursor *cursor)
{
    struct split *split = &cursor->split;
    cursor->next = 0;
    while ((cursor->count = split_next(split, cursor->words)) == 0) {
        buffer_shrink(&cursor->buffer);
        if (job_failed(split->job) ||
            !warnings_add(split->job, cursor->warnings, &cursor->chunk, &split->findings))
            return false;
        if (stream_is_done(&cursor->stream)) {
            stats_add(&split->job->stats, LINES_READ, split->findings.lines);
            stream_close(&cursor->stream);
            return false;
        }
        if (!stream_read(&cursor->stream, STEP, &cursor->buffer, &cursor->chunk))
            return false;
        split_start(split, &cursor->chunk, split->findings.lines);
    }
    stats_end_stage(&split->job->stats, STAGE_READ);
    return true;
}

void cursor_close(struct cursor *cursor)
{
    split_close(&cursor->split);
    buffer_free(&cursor->buffer);
    job_free(cursor->buffer.job, cursor);
}
