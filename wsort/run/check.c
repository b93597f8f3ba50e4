/* Workers check a chunk each. What lies between two chunks is checked in the input's order, by the
 * worker that finishes the later one or, if that is ahead, the earlier one. */
#include "run/check.h"

#include "base/message.h"
#include "base/thread_pool.h"
#include "bucket/plan.h"
#include "order/comparator.h"
#include "read/reader.h"
#include "read/split.h"

struct numbered_word {
    struct word word; /* its text is NULL if there is none; its line end follows it */
    uint64_t line;    /* within its chunk */
};

struct checked_chunk {
    const char *name;
    uint64_t lines;
    bool before_too_long;
    struct numbered_word first, last, disorder;
};

/* A worker leaves a copy of its result and goes on, unless it is so many chunks ahead or its words
 * are longer than this. Then it waits for its turn. */
enum { MOST_AHEAD = 64, LONGEST_LEFT = 16 * KIB };

struct check {
    struct input input;
    struct warnings warnings;
    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t turned;
    size_t turn;    /* the number of the first chunk that is not settled */
    uint64_t lines; /* before it */
    struct word last;
    struct buffer last_text;
    bool disordered;
    struct checked_chunk *early[MOST_AHEAD]; /* by their numbers, which wrap around */
};

static void name_disorder(const struct job *job, const char *name, uint64_t line, struct word word)
{
    if (job->options->action != CHECK)
        return;
    if (job->options->as_sort)
        message_verbatim(name, line, "disorder: ", word.text, word.size + 1);
    else
        message_quoting(name, line, "disorder: ", word.text, word.size);
}

static void settle(struct check *check, struct keys *spare, const struct checked_chunk *chunk)
{
    struct job *job = check->input.job;
    struct numbered_word disorder = chunk->disorder;
    if (check->last.text && chunk->first.word.text &&
        compare_words(spare, check->last, chunk->first.word) > (job->order->unique ? -1 : 0))
        disorder = chunk->first;
    if (disorder.word.text && !job_failed(job)) {
        name_disorder(job, chunk->name, check->lines + disorder.line, disorder.word);
        check->disordered = true;
    } else if (chunk->before_too_long) {
        chunk_fail_too_long(job, chunk->name);
    } else if (chunk->last.word.text) {
        check->last = chunk->last.word;
        buffer_adopt(&check->last_text, &check->last);
    }
    check->lines += chunk->lines;
    check->turn++;
}

static size_t size_of_words(const struct checked_chunk *chunk)
{
    return chunk->first.word.size + chunk->last.word.size + chunk->disorder.word.size;
}

static struct checked_chunk *duplicate(struct job *job, const struct checked_chunk *chunk)
{
    struct checked_chunk *copy = job_malloc(job, sizeof *copy + size_of_words(chunk) + 3 + SLACK);
    if (!copy)
        return NULL;
    *copy = *chunk;
    struct word *words[] = {&copy->first.word, &copy->last.word, &copy->disorder.word};
    char *to = (char *)(copy + 1);
    for (size_t i = 0; i < 3; to += words[i++]->size + 1)
        if (words[i]->text)
            words[i]->text = memcpy(to, words[i]->text, words[i]->size + 1);
    return copy;
}

static bool is_decided(struct check *check)
{
    return check->disordered || job_failed(check->input.job);
}

/* Waits until the chunk is among the next `count`, or the answer is known. The caller holds the
 * lock. */
static void await_place(struct check *check, size_t number, size_t count)
{
    while (number - check->turn >= count && !is_decided(check))
        pthread_cond_wait(&check->turned, &check->lock);
}

/* Keeps a failure to read a later chunk from hiding a disorder, or from following it. */
static bool await_turn(void *context, size_t number)
{
    struct check *check = context;
    pthread_mutex_lock(&check->lock);
    await_place(check, number, 1);
    bool goes_on = !is_decided(check);
    pthread_mutex_unlock(&check->lock);
    return goes_on;
}

/* Returns whether the check goes on. */
static bool hand_in(struct check *check, struct keys *spare, size_t number,
                    const struct checked_chunk *chunk)
{
    struct job *job = check->input.job;
    pthread_mutex_lock(&check->lock);
    await_place(check, number, size_of_words(chunk) <= LONGEST_LEFT ? MOST_AHEAD : 1);
    if (!is_decided(check) && number == check->turn)
        settle(check, spare, chunk);
    else if (!is_decided(check))
        check->early[number % MOST_AHEAD] = duplicate(job, chunk);
    for (struct checked_chunk **next;
         !is_decided(check) && *(next = &check->early[check->turn % MOST_AHEAD]); *next = NULL) {
        settle(check, spare, *next);
        job_free(job, *next);
    }
    bool goes_on = !is_decided(check);
    pthread_cond_broadcast(&check->turned);
    pthread_mutex_unlock(&check->lock);
    return goes_on;
}

static struct checked_chunk check_chunk(struct split *split, struct comparator *batch,
                                        struct keys *spare, const struct chunk *chunk)
{
    struct checked_chunk checked = {.name = chunk->name, .before_too_long = chunk->before_too_long};
    split_start(split, chunk, 0);
    while (!checked.disorder.word.text && (batch->count = split_next(split, batch->words, NULL)) &&
           comparator_prepare(batch)) {
        if (!checked.first.word.text)
            checked.first =
                (struct numbered_word){*batch->words, split_line_of(split, *batch->words)};
        size_t at = comparator_find_disorder(batch, spare, checked.last.word, spare->order->unique);
        if (at < batch->count)
            checked.disorder =
                (struct numbered_word){batch->words[at], split_line_of(split, batch->words[at])};
        checked.last.word = batch->words[batch->count - 1];
    }
    checked.lines = split->findings.lines;
    return checked;
}

static void check_chunks(void *argument)
{
    struct check *check = argument;
    struct job *job = check->input.job;
    struct keys spare = keys_start(job, job->order, NULL);
    struct comparator batch;
    struct split split;
    struct reader reader;
    batch.keys = spare;
    split_open(&split, job);
    /* It needs no lock to grow, since it reads a long line only in its turn. */
    reader_open(&reader, &check->input, NULL);
    for (struct chunk chunk; reader_next(&reader, &chunk);) {
        stats_end_stage(&job->stats, STAGE_READ);
        struct checked_chunk checked = check_chunk(&split, &batch, &spare, &chunk);
        keys_shrink(&batch.keys);
        warnings_add(job, &check->warnings, &chunk, &split.findings);
        stats_add(&job->stats, LINES_READ, split.findings.lines);
        if (!hand_in(check, &spare, chunk.number, &checked))
            input_abandon(&check->input);
        keys_shrink(&spare);
        stats_end_stage(&job->stats, STAGE_SORT);
    }
    reader_close(&reader);
    /* After a failure, the turn of a chunk that it has dropped never comes. */
    pthread_mutex_lock(&check->lock);
    pthread_cond_broadcast(&check->turned);
    pthread_mutex_unlock(&check->lock);
}

bool check_run(struct job *job, bool *ordered)
{
    struct check check = {.warnings.lock = PTHREAD_MUTEX_INITIALIZER,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .turned = PTHREAD_COND_INITIALIZER,
                          .last_text = {job, .usual = LINE_KEPT}};
    struct thread_pool pool = THREAD_POOL_INITIALIZER(&job->stats);
    if (!input_open(&check.input, job))
        return false;
    check.input.await_turn = await_turn;
    check.input.context = &check;
    bool in_turn = job->input_bytes == UNKNOWN_SIZE || job->options->csv;
    thread_pool_run(&pool, in_turn ? 1 : plan_workers(job, job->input_bytes), check_chunks, &check);
    thread_pool_stop(&pool);
    *ordered = !check.disordered;
    if (*ordered && !job_failed(job))
        warnings_finish(job, &check.warnings);
    return !job_failed(job);
}
