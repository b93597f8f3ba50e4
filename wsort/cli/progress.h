/* A line on the terminal that tells how far a long run has come. */
#ifndef WSORT_PROGRESS_H
#define WSORT_PROGRESS_H

#include "job/job.h"

#include <pthread.h>

struct progress {
    struct job *job;
    uint64_t input_bytes;
    bool running;
    bool merging, output_on_terminal;
    pthread_t thread;
    pthread_mutex_t lock; /* guards `ending` */
    pthread_cond_t ended;
    bool ending;
};

/* Does nothing unless standard error is a terminal that nobody is typing the input on. The job
 * need not be open yet. */
void progress_start(struct progress *progress, struct job *job, uint64_t input_bytes, int output);
void progress_stop(struct progress *progress);

#endif
