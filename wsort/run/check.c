#include "run/check.h"

#include "base/message.h"
#include "read/cursor.h"

static void name_disorder(const struct job *job, const struct cursor *cursor)
{
    struct word word = cursor->words[cursor->next];
    uint64_t line = split_line_of(&cursor->split, word);
    if (job->options->as_sort) /* with its line end, which still follows it */
        message_verbatim(cursor->chunk.name, line, "disorder: ", word.text, word.size + 1);
    else
        message_quoting(cursor->chunk.name, line, "disorder: ", word.text, word.size);
}

bool check_run(struct job *job, bool *ordered)
{
    struct warnings warnings = {.lock = PTHREAD_MUTEX_INITIALIZER};
    struct buffer last_of_batch = {job, .usual = LINE_KEPT};
    struct keys keys = keys_start(job, job->order, NULL);
    struct keyed_word previous = {0};
    struct cursor *cursor = cursor_open(job, &warnings, 0);
    int most = job->order->unique ? -1 : 0;
    *ordered = true;
    while (cursor && keyed_adopt(&last_of_batch, &previous) && cursor_refill(cursor)) {
        for (; !cursor_batch_is_done(cursor); previous = cursor_word(cursor, cursor->next++)) {
            if (previous.word.text &&
                keyed_compare(&keys, previous, cursor_word(cursor, cursor->next)) > most) {
                if (job->options->action == CHECK)
                    name_disorder(job, cursor);
                *ordered = false;
                return true;
            }
        }
        stats_end_stage(&job->stats, STAGE_SORT);
    }
    if (job_failed(job))
        return false;
    warnings_finish(job, &warnings);
    return true;
}
