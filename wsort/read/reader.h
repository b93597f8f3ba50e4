/* Stage 1: hands the inputs out to the workers, as chunks of whole lines. */
#ifndef WSORT_READER_H
#define WSORT_READER_H

#include "read/ring.h"
#include "read/source.h"

#include <pthread.h>

/* A line that crosses a chunk's edge is cut short when it has more bytes than this. That is well
 * past the longest word, so the line is still seen to be too long, and in constant memory. */
enum { LINE_KEPT = 1024 };

/* Whole lines, each with its line end, and SLACK bytes to spare. */
struct chunk {
    char *text;
    size_t size;
    const char *name; /* of its input */
    size_t number;    /* chunks count from 0 in input order, through all inputs */
    size_t first;     /* the number of its input's first chunk */
};

/* What the workers share. One input is open at a time. */
struct input {
    struct job *job;
    pthread_mutex_t lock; /* guards all below, and is held while a stream is read */
    pthread_cond_t idle;  /* `readers` has come down to 0 */
    size_t opened;        /* paths so far */
    struct source source; /* constant while `readers` is not 0 */
    bool exhausted;       /* all of the source has been handed out */
    unsigned readers;     /* workers that are reading a range of it */
    uint64_t offset;      /* of its next range */
    size_t chunks, first; /* see struct chunk */
    size_t carried;       /* the start of a stream's next line */
    char carry[LINE_KEPT];
};

/* One worker's part: it reads into one buffer while it works on the other. */
struct reader {
    struct input *input;
    char *buffers[2];
    bool reading;
    struct chunk ahead; /* what the ring is reading */
    struct ring ring;
};

void input_open(struct input *input, struct job *job);
void input_close(struct input *input);

bool reader_open(struct reader *reader, struct input *input);

/* The chunk lasts until the next call. Returns false at the end, or when the job has failed. */
bool reader_next(struct reader *reader, struct chunk *chunk);

void reader_close(struct reader *reader);

#endif
