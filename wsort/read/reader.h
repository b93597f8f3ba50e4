/* The read stage: hands the inputs out to the workers in chunks. Several workers read a large file
 * at once, each a range at a time. Any other input is read by one worker at a time. */
#ifndef WSORT_READER_H
#define WSORT_READER_H

#include "base/ring.h"
#include "read/stream.h"

/* The state that all workers share. One input is open at a time. */
struct input {
    struct job *job;
    pthread_mutex_t lock; /* guards all below, and is held while a stream is read */
    pthread_cond_t idle;  /* `readers` has come down to 0 */
    size_t opened;        /* paths so far */
    bool open, ranged, abandoned;
    bool exhausted;       /* all of the open input has been handed out */
    unsigned readers;     /* workers that are reading a range of it */
    uint64_t offset;      /* of its next range */
    size_t chunks, first; /* the numbers of the next chunk, and of the open input's first */
    struct stream stream; /* constant while `readers` is not 0 */

    /* If set, this is asked before any reading that may fail or take long. It waits until all
     * earlier chunks are done with, and returns whether this one is still wanted. */
    bool (*await_turn)(void *context, size_t number);
    void *context;
};

/* One worker's state. It reads into one buffer while it works on the other. */
struct reader {
    struct input *input;
    struct buffer buffers[2];
    bool reading;
    bool paused;        /* it is one of the `readers`, but has yet to read ahead */
    size_t target;      /* the buffer that the ring is reading into */
    struct chunk ahead; /* the chunk that this read will give */
    struct ring ring;
};

/* Reads as far as the header of a table, without which no key is known. */
bool input_open(struct input *input, struct job *job);

/* Hands out no more chunks, but for those that readers have begun to read. */
void input_abandon(struct input *input);

/* Of the readers that share a lock, only one at a time holds a long line. The lock may be NULL. */
void reader_open(struct reader *reader, struct input *input, pthread_mutex_t *growth_lock);

/* The chunk lasts until the next call. Returns false at the end, or when the job has failed. */
bool reader_next(struct reader *reader, struct chunk *chunk);

void reader_close(struct reader *reader);

#endif
