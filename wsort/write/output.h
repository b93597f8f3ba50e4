/*
 * Stage 5: writes the workers' output in bucket order.
 *
 * A worker fills sheets and hands them in under its bucket's turn. Whoever hands in the sheet that
 * is due writes it, and all that is due after it; the others go on sorting. A worker waits only
 * when all its sheets are in the queue, which the one whose turn it is never does for long.
 */
#ifndef WSORT_OUTLET_H
#define WSORT_OUTLET_H

#include "job/job.h"

#include <pthread.h>

struct sheet;

struct outlet {
    struct job *job;
    int fd;
    const char *name;
    pthread_mutex_t lock; /* guards all below, and each pen's `spare` and `queued` */
    pthread_cond_t moved; /* a sheet was written, or the job failed */
    size_t turn;
    bool writing;
    struct sheet *queue; /* in the order of writing */
};

/* One worker's part. It puts encoded words from `at` up to `end`, with SLACK bytes to spare. */
struct pen {
    char *at, *end;
    struct outlet *outlet;
    size_t turn;
    struct sheet *sheet, *spare;
    unsigned queued;
};

void outlet_open(struct outlet *outlet, struct job *job, int fd, const char *name);

/* Every turn from `outlet->turn` on must be begun and ended by some pen, unless the job fails. */
bool pen_begin_turn(struct pen *pen, size_t turn);
bool pen_next_sheet(struct pen *pen);
bool pen_end_turn(struct pen *pen);

/* Waits until all earlier turns are written. Returns false if the job fails first. */
bool pen_await_turn(struct pen *pen);

/* Waits until its sheets are written. */
void pen_close(struct pen *pen);

#endif
