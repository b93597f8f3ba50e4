/* wsort sorts words. This file alone reports a failure and picks the exit status. */
#include "io.h"
#include "machine.h"
#include "message.h"
#include "pipeline.h"
#include "size.h"
#include "team.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { STATUS_OK = 0, STATUS_TROUBLE = 2 };

#ifdef HAVE_LIBURING
static const char version[] = "wsort " WSORT_VERSION "\n";
#else
static const char version[] = "wsort " WSORT_VERSION "\nbuilt without liburing: no io_uring\n";
#endif

static bool show(struct job *job, const char *text)
{
    int error = write_all(STDOUT_FILENO, text, strlen(text));
    return !error || job_fail_errno(job, "standard output", error);
}

static bool sort(struct job *job)
{
    /* Some file systems report a failed write only on closing. */
    return pipeline_run(job) &&
           (close(STDOUT_FILENO) == 0 || job_fail_errno(job, "standard output", errno));
}

int main(int argc, char **argv)
{
    static char line[BUFSIZ];
    setvbuf(stderr, line, _IOLBF, sizeof line);

    struct options options;
    if (!options_parse(&options, argc, argv))
        return STATUS_TROUBLE;
    if (options.parallel == 0)
        options.parallel = (unsigned)size_min(machine_cpus(""), TEAM_MOST);

    struct job job = {.options = &options, .kernel = options.kernel};
    if (options.action == SORT ? sort(&job)
                               : show(&job, options.action == SHOW_HELP ? options_help : version))
        return STATUS_OK;
    message(job.failure.subject, 0, "%s", job.failure.cause);
    return STATUS_TROUBLE;
}
