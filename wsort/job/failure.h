/* The first failure of a job, which is kept until main reports it. */
#ifndef WSORT_FAILURE_H
#define WSORT_FAILURE_H

#include <stdbool.h>

struct job;

/* A function that fails records why with job_fail and returns false or NULL. It need not free
 * anything, for the arena lasts as long as the process. */
struct failure {
    const char *subject; /* the file concerned, or NULL */
    char cause[1024];    /* empty if there is nothing to say */
};

/* Any thread may call these; the first failure is kept. Both return false. */
__attribute__((format(printf, 3, 4))) bool job_fail(struct job *job, const char *subject,
                                                    const char *format, ...);
bool job_fail_errno(struct job *job, const char *subject, int error);

#endif
