#include "cli/progress.h"

#include "base/message.h"
#include "base/thread_pool.h"
#include "read/source.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#define SECOND UINT64_C(1000000000)
#define FIRST_SHOWN (2 * SECOND)
#define SHOWN_EVERY (SECOND / 4)

static void show(const struct progress *progress)
{
    const _Atomic uint64_t *counts = progress->job->stats.counts;
    uint64_t to_sort = counts[WORDS_TO_SORT];
    char text[64] = "";
    if (progress->output_on_terminal && (to_sort > 0 || progress->merging))
        text[0] = 0; /* The output on the terminal already shows progress. */
    else if (to_sort > 0)
        snprintf(text, sizeof text, "sorting, %" PRIu64 "%%", 100 * counts[WORDS_SORTED] / to_sort);
    else if (progress->input_bytes != UNKNOWN_SIZE && counts[BYTES_READ] < progress->input_bytes)
        snprintf(text, sizeof text, "reading, %" PRIu64 "%%",
                 100 * counts[BYTES_READ] / progress->input_bytes);
    else
        snprintf(text, sizeof text, "reading, %" PRIu64 " MB", counts[BYTES_READ] / 1000000);
    message_status(text);
}

static void *watch(void *argument)
{
    struct progress *progress = argument;
    uint64_t due = clock_nanoseconds() + FIRST_SHOWN;
    pthread_mutex_lock(&progress->lock);
    while (!progress->ending) {
        struct timespec until = {(time_t)(due / SECOND), (long)(due % SECOND)};
        if (pthread_cond_timedwait(&progress->ended, &progress->lock, &until) != 0) {
            show(progress);
            due = clock_nanoseconds() + SHOWN_EVERY;
        }
    }
    pthread_mutex_unlock(&progress->lock);
    return NULL;
}

static bool input_is_typed(const struct options *options)
{
    for (size_t i = 0; i < input_count(options); i++)
        if (path_is_standard(input_path(options, i)))
            return isatty(STDIN_FILENO);
    return false;
}

void progress_start(struct progress *progress, struct job *job, uint64_t input_bytes, int output)
{
    *progress = (struct progress){
        .job = job, .input_bytes = input_bytes, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!job->options->progress || !isatty(STDERR_FILENO) || input_is_typed(job->options))
        return;
    progress->merging = job->options->action == MERGE;
    progress->output_on_terminal = !is_checking(job->options) && isatty(output);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&progress->ended, &monotonic);
    pthread_condattr_destroy(&monotonic);
    progress->running = thread_start(&progress->thread, watch, progress);
}

void progress_stop(struct progress *progress)
{
    if (!progress->running)
        return;
    pthread_mutex_lock(&progress->lock);
    progress->ending = true;
    pthread_cond_signal(&progress->ended);
    pthread_mutex_unlock(&progress->lock);
    pthread_join(progress->thread, NULL);
    message_status("");
}
