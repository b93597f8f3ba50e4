/* A buffer that is reused, and grows for a while when a long line comes. */
#ifndef WSORT_BUFFER_H
#define WSORT_BUFFER_H

#include "base/word.h"
#include "job/job.h"

#include <pthread.h>

struct buffer {
    struct job *job;
    size_t usual; /* the capacity that it starts with and returns to */
    pthread_mutex_t
        *growth_lock; /* if not NULL, held while it is larger: the budget allows for one */
    char *text;       /* with SLACK bytes to spare */
    size_t capacity;
};

/* Makes room for `size` bytes. The text is kept, but may move. */
bool buffer_reserve(struct buffer *buffer, size_t size);

/* Moves a word, if there is one, into the buffer, so that its old text may go. */
bool buffer_adopt(struct buffer *buffer, struct word *word);

/* Gives up its text if it has grown. */
void buffer_shrink(struct buffer *buffer);

void buffer_free(struct buffer *buffer);

#endif
