#include "job/failure.h"

#include "job/job.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool job_fail(struct job *job, const char *subject, const char *format, ...)
{
    if (atomic_exchange(&job->failed, true))
        return false;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(job->failure.cause, sizeof job->failure.cause, format, arguments);
    va_end(arguments);
    job->failure.subject = subject;
    return false;
}

bool job_fail_errno(struct job *job, const char *subject, int error)
{
    /* A reader that closes the pipe early, as head does, calls for no message. */
    return job_fail(job, subject, "%s", error == EPIPE ? "" : strerror(error));
}
