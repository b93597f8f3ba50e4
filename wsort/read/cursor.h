/* The words of one input, in the order in which they stand there. For merging and checking. */
#ifndef WSORT_CURSOR_H
#define WSORT_CURSOR_H

#include "read/split.h"
#include "read/stream.h"

/* What one holds in memory, unless its lines are long. */
#define CURSOR_BYTES (256 * KIB)

struct cursor {
    struct warnings *warnings;
    struct stream stream;
    struct buffer buffer;
    struct chunk chunk;
    struct split split;
    size_t next, count; /* what is left of the batch */
    struct word words[BATCH_MOST];
    uint64_t line_numbers[BATCH_MOST];
};

/* Opens the job's input of that index. */
struct cursor *cursor_open(struct job *job, struct warnings *warnings, size_t index);

/* Replaces the batch. Returns false at the end, or for a failure. */
bool cursor_refill(struct cursor *cursor);

/* Once it has come to the end. */
void cursor_close(struct cursor *cursor);

/* The memory that its lines and their keys take now. */
static inline size_t cursor_memory(const struct cursor *cursor)
{
    return cursor->buffer.capacity + cursor->split.keys.batch.capacity;
}

static inline bool cursor_batch_is_done(const struct cursor *cursor)
{
    return cursor->next == cursor->count;
}

#endif
