#include "read/cursor.h"

#include "read/header.h"

enum { STEP = 2 * HEAD_SIZE };

struct cursor *cursor_open(struct job *job, struct warnings *warnings, size_t index)
{
    struct cursor *cursor = job_malloc(job, sizeof *cursor);
    if (!cursor || !stream_open(&cursor->stream, job, job->options->paths[index]) ||
        !header_take(&cursor->stream, false))
        return NULL;
    cursor->warnings = warnings;
    cursor->buffer = (struct buffer){job, .usual = 2 * STEP + 2};
    /* A cursor numbers its lines from the input's start, so for the warnings every chunk counts as
     * the input's first. */
    cursor->chunk = stream_first_chunk(&cursor->stream);
    cursor->chunk.number = cursor->chunk.first = index;
    split_open(&cursor->split, job);
    cursor->split.chunk = &cursor->chunk;
    cursor->batch.keys = keys_start(job, job->order, NULL);
    return cursor;
}

bool cursor_refill(struct cursor *cursor)
{
    struct split *split = &cursor->split;
    while ((cursor->batch.count = split_next(split, cursor->batch.words, NULL)) == 0) {
        buffer_shrink(&cursor->buffer);
        if (job_failed(split->job) ||
            (cursor->chunk.text &&
             !warnings_add(split->job, cursor->warnings, &cursor->chunk, &split->findings)))
            return false;
        if (cursor->chunk.text)
            chunk_follow(&cursor->chunk);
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
    return comparator_prepare(&cursor->batch);
}

void cursor_close(struct cursor *cursor)
{
    keys_free(&cursor->batch.keys);
    split_close(&cursor->split);
    buffer_free(&cursor->buffer);
    job_free(cursor->buffer.job, cursor);
}
