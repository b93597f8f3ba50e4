/* A cursor reads the words of one input in their original order, for merging. */
#ifndef WSORT_CURSOR_H
#define WSORT_CURSOR_H

#include "order/comparator.h"
#include "read/split.h"
#include "read/stream.h"

/* A cursor takes about this much memory, unless its lines are long. */
#define CURSOR_BYTES (256 * KIB)

struct cursor {
    struct warnings *warnings;
    struct stream stream;
    struct buffer buffer;
    struct chunk chunk;
    struct split split;
    struct comparator batch;
};

/* Opens the job's input of that index. */
struct cursor *cursor_open(struct job *job, struct warnings *warnings, size_t index);

/* Replaces the batch. Returns false at the end, or for a failure. */
bool cursor_refill(struct cursor *cursor);

/* Call this only after the cursor has reached the end of its input. */
void cursor_close(struct cursor *cursor);

/* Returns the memory that the cursor's lines and their keys take now. */
static inline size_t cursor_memory(const struct cursor *cursor)
{
    return cursor->buffer.capacity + cursor->batch.keys.text.buffer.capacity;
}

#endif
