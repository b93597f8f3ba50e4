/* A buffer that is reused, and grows for a while when a long line comes. */
#ifndef WSORT_BUFFER_H
#define WSORT_BUFFER_H

#include "base/word.h"
#include "job/job.h"

#include <pthread.h>

struct buffer {
    struct job *job;
    size_t usual; /* the capacity that it starts with and returns to */
    /* Buffers may share this lock, or leave it NULL. A buffer holds it while it is larger than
     * `usual`, because the budget has room for only one such buffer at a time. */
    pthread_mutex_t *growth_lock;
    char *text; /* with SLACK bytes to spare */
    size_t capacity;
};

bool buffer_grow(struct buffer *buffer, size_t size);

/* Makes room for `size` bytes. The text is kept, but may move. */
static inline bool buffer_reserve(struct buffer *buffer, size_t size)
{
    return (buffer->text && size <= buffer->capacity) || buffer_grow(buffer, size);
}

/* Copies the word into the buffer and points it there, so that its old text may be freed. Does
 * nothing if the word's text is NULL. */
bool buffer_adopt(struct buffer *buffer, struct word *word);

/* Frees the text if the buffer has grown past its usual capacity. */
void buffer_shrink(struct buffer *buffer);

void buffer_free(struct buffer *buffer);

#endif
