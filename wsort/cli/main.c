/* wsort sorts words. Once the command line is accepted, this file alone reports a failure. It picks
 * the exit status. */
#include "base/io.h"
#include "base/message.h"
#include "cli/command_line.h"
#include "cli/help.h"
#include "cli/progress.h"
#include "order/order.h"
#include "read/survey.h"
#include "run/check.h"
#include "run/merge.h"
#include "run/pipeline.h"
#include "write/debug.h"
#include "write/in_place.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

enum { STATUS_OK = 0, STATUS_DISORDER = 1, STATUS_TROUBLE = 2 };

#ifdef HAVE_LIBURING
static const char version[] = "wsort " WSORT_VERSION "\n";
#else
static const char version[] = "wsort " WSORT_VERSION "\nbuilt without liburing: no io_uring\n";
#endif

/* Opens a placeholder, which can be neither read nor written, on each closed standard descriptor.
 * Otherwise a file that we open could get that number, and be taken for the standard stream. */
static bool occupy_standard_descriptors(struct job *job)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/", O_PATH) != fd)
            return job_fail_errno(job, NULL, errno);
    return true;
}

static bool show(struct job *job, const char *text)
{
    ssize_t result = write_on(STDOUT_FILENO, text, strlen(text));
    return result >= 0 || job_fail_errno(job, "standard output", (int)-result);
}

static bool write_in_order(struct job *job, const struct target *target)
{
    struct output output;
    output_open(&output, job, target->fd, target->fd_name);
    bool merging = job->options->action == MERGE && merge_is_possible(job, target->fd);
    return (merging ? merge_run(job, &output) : pipeline_run(job, &output)) &&
           output_write_header(&output);
}

/* This is all that may take long, the wait for a pipe's first bytes included. */
static bool read_and_write(struct job *job, uint64_t bytes, const struct target *target,
                           bool *ordered)
{
    if (!survey_pipe(job, &bytes) || !job_open(job, bytes))
        return false;
    if (job->options->debug)
        debug_describe(job->options, job->order);
    return is_checking(job->options) ? check_run(job, ordered) : write_in_order(job, target);
}

static bool work(struct job *job, bool *ordered)
{
    const struct options *options = job->options;
    bool checking = is_checking(options);
    struct target target = {.fd = -1, .old = -1};
    uint64_t bytes;
    if (!occupy_standard_descriptors(job) || !survey_size(job, &bytes) ||
        !(checking || target_open(job, &target, options->output)) ||
        !in_place_prepare(job, &target))
        return false;

    struct progress progress;
    progress_start(&progress, job, bytes, target.fd);
    bool done = read_and_write(job, bytes, &target, ordered);
    progress_stop(&progress);
    if (!done || job_failed(job) || !in_place_finish(job, &target) ||
        !(checking || target_commit(job, &target)))
        return false;
    if (options->stats)
        stats_report(&job->stats, job->arena);
    return true;
}

int main(int argc, char **argv)
{
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is a failed write, with a message */

    struct options options;
    struct order order;
    if (!options_parse(&options, argc, argv) || !order_prepare(&order, &options))
        return STATUS_TROUBLE;

    struct job job = {.options = &options, .order = &order, .kernel = options.kernel};
    stats_start(&job.stats, options.stats);
    bool ordered = true;
    if (options.action == SHOW_HELP || options.action == SHOW_VERSION)
        show(&job, options.action == SHOW_HELP ? help_text : version);
    else
        work(&job, &ordered);

    if (!job_failed(&job))
        return ordered ? STATUS_OK : STATUS_DISORDER;
    if (job.failure.cause[0])
        message_quoting(job.failure.subject, 0, "", job.failure.cause, strlen(job.failure.cause));
    return STATUS_TROUBLE;
}
