#include "run/check.h"

#include "base/message.h"
#include "read/cursor.h"

static bool in_order(struct split *split, struct word first, struct word second)
{
    const struct options *options = split->job->options;
    int order = options->reverse ? key_compare(&split->keys, second, first)
                                 : key_compare(&split->keys, first, second);
    return options->unique ? order < 0 : order <= 0;
}

static void name_disorder(struct job *job, const struct cursor *cursor)
{
    struct word word = key_strip(job->options, cursor->words[cursor->next]);
    job_decode(job, (char *)word.text, word.size);
    uint64_t line = cursor->line_numbers[cursor->next];
    if (job->options->as_sort)
        message_verbatim(cursor->chunk.name, line, "disorder: ", word.text, word.size);
    else
        message_quoting(cursor->chunk.name, line, "disorder: ", word.text, word.size - 1);
}

bool check_run(struct job *job, bool *ordered)
{
    struct warnings warnings = {.lock = PTHREAD_MUTEX_INITIALIZER};
    struct buffer last_of_batch = {job, .usual = LINE_KEPT};
    struct word previous = {NULL, 0};
    struct cursor *cursor = cursor_open(job, &warnings, 0);
    *ordered = true;
    while (cursor && buffer_adopt(&last_of_batch, &previous) && cursor_refill(cursor)) {
        for (; !cursor_batch_is_done(cursor); previous = cursor->words[cursor->next++]) {
            if (previous.text && !in_order(&cursor->split, previous, cursor->words[cursor->next])) {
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
    warnings_print(job, &warnings);
    return true;
}
