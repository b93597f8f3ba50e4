/*
 * Stage 5: writes the workers' output in bucket order.
 *
 * A worker fills buffers and hands them in under its bucket's turn. Whoever hands in the buffer
 * that is due writes it, and all that is due after it; the others go on sorting. A worker waits
 * only when all its buffers are in the queue, which the one whose turn it is never does for long.
 */
#ifndef WSORT_OUTPUT_H
#define WSORT_OUTPUT_H

#include "job/job.h"

#include <pthread.h>

struct output_buffer;

struct output {
    struct job *job;
    int fd;
    const char *name;
    pthread_mutex_t lock;          /* guards all below, and each writer's `spare` and `queued` */
    pthread_cond_t buffer_written; /* a buffer was written, or the job failed */
    size_t turn;
    bool writing;
    struct output_buffer *queue; /* in the order of writing */
};

/* One worker's part. It puts encoded words from `at` up to `end`, with SLACK bytes to spare. */
struct writer {
    char *at, *end;
    struct output *output;
    size_t turn;
    struct output_buffer *buffer, *spare;
    unsigned queued;
};

void output_open(struct output *output, struct job *job, int fd, const char *name);

/* Every turn from `output->turn` on must be begun and ended by some writer, unless the job fails.
 */
bool writer_begin_turn(struct writer *writer, size_t turn);
bool writer_next_buffer(struct writer *writer);
bool writer_end_turn(struct writer *writer);

/* Waits until all earlier turns are written. Returns false if the job fails first. */
bool writer_await_turn(struct writer *writer);

/* Waits until its buffers are written. */
void writer_close(struct writer *writer);

#endif
