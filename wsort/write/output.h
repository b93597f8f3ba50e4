/*
 * The write stage: writes the workers' output in bucket order.
 *
 * Each bucket has a turn, which is its number in that order. A worker fills output buffers and
 * queues them under its bucket's turn. Whoever queues a buffer of the current turn writes it, and
 * every buffer that is ready after it, while the others go on sorting. A worker waits only when all
 * its buffers are queued, which never lasts long for the worker whose turn it is.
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
    char line_end;
    pthread_mutex_t lock;          /* guards all below, and each writer's `spare` and `queued` */
    pthread_cond_t buffer_written; /* a buffer was written, or the job failed */
    size_t turn;
    bool writing;
    /* Only a writing thread changes these two. */
    bool header_due; /* the job's header has yet to be written */
    size_t unmoved;  /* how much of the header's `unflagged` text has come out as it went in */
    struct output_buffer *queue; /* in the order of writing */
};

/* One worker's handle on the output. The worker stores its text from `at` up
 * to `end`, and may overrun that by SLACK bytes. */
struct writer {
    char *at, *end;
    struct output *output;
    size_t turn;
    struct output_buffer *buffer, *spare;
    unsigned queued;
};

void output_open(struct output *output, struct job *job, int fd, const char *name);

/* Writes the job's header if it is due. That happens by itself ahead of the first buffer, so call
 * this only at the end, for an output that may have had none. */
bool output_write_header(struct output *output);

/* Unless the job fails, some writer must begin and end each turn from `output->turn` on. */
bool writer_begin_turn(struct writer *writer, size_t turn);
bool writer_next_buffer(struct writer *writer);
bool writer_end_turn(struct writer *writer);

/* Waits until all earlier turns are written. Returns false if the job fails first. */
bool writer_await_turn(struct writer *writer);

/* Waits until the writer's buffers are written, and frees them. */
void writer_close(struct writer *writer);

#endif
