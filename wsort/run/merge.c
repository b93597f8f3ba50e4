#include "run/merge.h"

#include "base/machine.h"
#include "base/message.h"
#include "bucket/plan.h"
#include "read/cursor.h"
#include "write/emit.h"

static bool output_is_an_input(struct job *job, int output)
{
    struct stat written;
    struct stat read;
    if (fstat(output, &written) != 0 || !S_ISREG(written.st_mode))
        return false;
    for (size_t i = 0; i < job->options->path_count; i++)
        if (path_status(job, job->options->paths[i], &read) && read.st_dev == written.st_dev &&
            read.st_ino == written.st_ino)
            return true;
    return false;
}

bool merge_is_possible(struct job *job, int output)
{
    size_t inputs = job->options->path_count;
    /* Any input whose size is unknown may turn out to be packed. */
    size_t unpacking = job->input_bytes == UNKNOWN_SIZE ? UNPACKER_DESCRIPTORS * (inputs + 1) : 0;
    return inputs <= job->budget / (2 * CURSOR_BYTES) &&
           machine_has_descriptors(inputs + unpacking) && !output_is_an_input(job, output);
}

/* ---- Reading */

struct merge_input {
    struct cursor *cursor;  /* NULL once it has ended */
    const struct head *end; /* of its batch */
    size_t node;            /* above it in the tree */
    bool unsorted;          /* it has been warned of */
};

/* What all inputs share while they are read. */
struct reading {
    struct job *job;
    struct warnings warnings;
    struct keys spare;
    struct buffer last; /* a copy of the last word of the batch before */
};

static struct reading reading_start(struct job *job)
{
    return (struct reading){job, .warnings.lock = PTHREAD_MUTEX_INITIALIZER,
                            .spare = keys_start(job, job->order, NULL),
                            .last = {job, .usual = LINE_KEPT}};
}

/* Replaces the batch, and warns of the input's first disorder. `last` is the word before it. */
static bool refill(struct reading *reading, struct merge_input *input, struct word last)
{
    struct cursor *cursor = input->cursor;
    const struct comparator *batch = &cursor->batch;
    if (!cursor_refill(cursor))
        return false;
    size_t disorder = input->unsorted
                          ? batch->count
                          : comparator_find_disorder(batch, &reading->spare, last, false);
    input->end = batch->heads + batch->count;
    if (disorder < batch->count) {
        input->unsorted = true;
        message_note(cursor->chunk.name, split_line_of(&cursor->split, batch->words[disorder]),
                     "input is not sorted, which -m expects; leave out -m to sort it");
    }
    return true;
}

/* ---- Merging, by a tree of losers (D. Knuth, "The art of computer programming", 5.4.1) */

/* An input's next word. */
struct contender {
    const struct head *head;
    struct merge_input *input;
};

struct merge {
    struct reading reading;
    size_t count;
    struct merge_input *inputs;
    /* Node i holds the loser between its children 2i and 2i + 1. Input i is node count + i. */
    struct contender *losers;
    struct doubt doubt;
    size_t memory; /* that all cursors take */
};

/* An input that has ended loses to all others. */
static const struct head ended = {{UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX}};

static size_t index_in_batch(struct contender contender)
{
    return (size_t)(contender.head - contender.input->cursor->batch.heads);
}

/* Between equal words, the earlier input wins. */
static __attribute__((noinline)) bool wins_tie(struct merge *merge, struct contender a,
                                               struct contender b)
{
    if (a.head == &ended)
        return false;
    int difference =
        comparator_compare(&merge->reading.spare, &a.input->cursor->batch, index_in_batch(a),
                           &b.input->cursor->batch, index_in_batch(b));
    return difference == 0 ? a.input < b.input : difference < 0;
}

/* Returns the winner, and leaves the loser in the node. */
static inline struct contender play(struct merge *merge, struct contender *node,
                                    struct contender own)
{
    struct contender other = *node;
    /* Even between identical words the earlier input wins, which shows if one is unsorted. */
    bool loses = head_wins(other.head, (uintptr_t)other.input, own.head, (uintptr_t)own.input);
    if (__builtin_expect(is_in_doubt(merge->doubt, own.head), 0) &&
        heads_equal(other.head, own.head))
        loses = wins_tie(merge, other, own);
    struct contender winner = own;
    MOVE_IF(loses, winner.head, other.head);
    MOVE_IF(loses, winner.input, other.input);
    MOVE_IF(loses, other.head, own.head);
    MOVE_IF(loses, other.input, own.input);
    *node = other;
    return winner;
}

/* Takes the last winner's successor up the tree, and returns the next winner. `root` stands for
 * node 1, which every word passes, so that a loop can keep it in registers. */
static inline struct contender replay(struct merge *merge, struct contender *root,
                                      struct contender contender)
{
    for (size_t node = contender.input->node; node > 1; node /= 2)
        contender = play(merge, &merge->losers[node], contender);
    return play(merge, root, contender);
}

static struct contender first_of(struct merge_input *input)
{
    return (struct contender){input->cursor ? input->cursor->batch.heads : &ended, input};
}

static struct contender build_tree(struct merge *merge, size_t node)
{
    if (node >= merge->count)
        return first_of(&merge->inputs[node - merge->count]);
    merge->losers[node] = build_tree(merge, 2 * node);
    return play(merge, &merge->losers[node], build_tree(merge, 2 * node + 1));
}

/* Fails if the inputs' current lines together outgrow the budget. */
static bool refill_or_end(struct merge *merge, struct merge_input *input, struct word last)
{
    struct job *job = merge->reading.job;
    struct cursor *cursor = input->cursor;
    merge->memory -= cursor_memory(cursor);
    if (!refill(&merge->reading, input, last))
        input->cursor = NULL;
    merge->memory += cursor_memory(cursor);
    if (merge->memory > plan_merge_memory(job))
        return job_fail(job, cursor->chunk.name,
                        "the inputs' next lines together are more than the memory budget allows; "
                        "raise -S, or leave out -m");
    return !job_failed(job);
}

static bool open_inputs(struct job *job, struct merge *merge)
{
    size_t count = job->options->path_count;
    size_t leaves = size_max(count, 2); /* so that there is a root */
    *merge = (struct merge){reading_start(job), leaves,
                            .inputs = job_calloc(job, leaves, sizeof *merge->inputs),
                            .losers = job_calloc(job, leaves, sizeof *merge->losers)};
    merge->doubt = doubt_in(job->order);
    bool standard_taken = false;
    for (size_t i = 0; i < count && !job_failed(job); i++) {
        bool standard = path_is_standard(job->options->paths[i]);
        merge->inputs[i].node = (leaves + i) / 2;
        if (!(standard && standard_taken) &&
            (merge->inputs[i].cursor = cursor_open(job, &merge->reading.warnings, i)))
            refill_or_end(merge, &merge->inputs[i], (struct word){0});
        standard_taken |= standard;
    }
    return !job_failed(job);
}

/* Copies the word just emitted out of its batch, which is about to be replaced. If the emitter
 * holds a word, that one compares equal and serves instead, which saves a second copy of what may
 * be a long line. */
static bool keep_emitted(struct emitter *emitter, struct buffer *store, struct word *last)
{
    if (emitter->held.copies == 0)
        return buffer_adopt(store, last);
    bool detached = emitter_detach(emitter);
    *last = emitter->held.word;
    return detached;
}

/* Lists the next words, up to the last of some input's batch. Returns how many. */
static __attribute__((noinline)) size_t take_words(struct merge *merge, struct contender *shared,
                                                   struct word words[BATCH_MOST])
{
    struct contender winner = *shared;
    struct contender root = merge->losers[1];
    size_t count = 0;
    do {
        words[count++] = winner.input->cursor->batch.words[index_in_batch(winner)];
        if (++winner.head == winner.input->end)
            break;
        winner = replay(merge, &root, winner);
    } while (count < BATCH_MOST);
    merge->losers[1] = root;
    *shared = winner;
    return count;
}

static bool emit_words(struct merge *merge, struct emitter *emitter, struct writer *writer,
                       const struct word *words, size_t count)
{
    const char line_end = writer->output->line_end;
    const char *full = emitter_copies_all(emitter) ? writer->end : writer->at;
    char *at = writer->at;
    for (; count > 0 && words->size < (size_t)(full - at); count--) {
        at = word_copy(at, *words++);
        *at++ = line_end;
    }
    writer->at = at;
    for (; count > 0; count--, words++) {
        bool repeats = emitter->order->unique && emitter->held.copies > 0 &&
                       compare_words(&merge->reading.spare, emitter->held.word, *words) == 0;
        if (!emit_record(emitter, writer, (struct record){*words, .copies = 1}, repeats))
            return false;
    }
    return true;
}

static bool write_merged(struct merge *merge, struct writer *writer)
{
    struct job *job = merge->reading.job;
    struct emitter emitter = emitter_start(job, job->order);
    for (struct contender winner = build_tree(merge, 1); winner.head != &ended;) {
        struct word words[BATCH_MOST];
        size_t count = take_words(merge, &winner, words);
        if (!emit_words(merge, &emitter, writer, words, count))
            return false;
        stats_end_stage(&job->stats, STAGE_SORT);
        if (winner.head != winner.input->end)
            continue;
        struct word last = words[count - 1];
        if (!keep_emitted(&emitter, &merge->reading.last, &last) ||
            !refill_or_end(merge, winner.input, last))
            return false;
        winner = replay(merge, &merge->losers[1], first_of(winner.input));
    }
    return emitter_flush(&emitter, writer);
}

bool merge_run(struct job *job, struct output *output)
{
    struct merge merge;
    struct writer writer = {.output = output};
    if (!open_inputs(job, &merge) || !writer_begin_turn(&writer, 0) ||
        !write_merged(&merge, &writer) || !writer_end_turn(&writer))
        return false;
    writer_close(&writer);
    warnings_finish(job, &merge.reading.warnings);
    return true;
}

/* ---- Sorting instead */

/* `position` counts the words of all inputs, because a cursor's own positions start anew with each
 * chunk. */
static bool scatter_input(struct reading *reading, struct merge_input *input,
                          struct scatterer *scatterer, uint64_t *position)
{
    const struct comparator *batch = &input->cursor->batch;
    struct records records = scatterer_batch(scatterer, false);
    struct word last = {0};
    while (buffer_adopt(&reading->last, &last) && refill(reading, input, last)) {
        for (size_t i = 0; i < batch->count; i++)
            record_set(records, i, (struct record){batch->words[i], ++*position, 1});
        last = batch->words[batch->count - 1];
        buffer_shrink(&reading->last);
        keys_shrink(&reading->spare);
        if (!scatterer_scatter(scatterer, records, batch->count))
            return false;
    }
    buffer_shrink(&reading->last);
    return !job_failed(reading->job);
}

bool merge_load(struct job *job, struct scatter *scatter)
{
    struct reading reading = reading_start(job);
    struct plan plan = plan_for_inputs(job, UNKNOWN_SIZE);
    plan.workers = 1;
    struct scatterer *scatterer =
        scatter_open(scatter, job, job->order, plan, NULL) ? scatterer_open(scatter) : NULL;
    if (!scatterer)
        return false;
    uint64_t position = 0;
    for (size_t i = 0; i < job->options->path_count; i++) {
        struct merge_input input = {.cursor = cursor_open(job, &reading.warnings, i)};
        if (!input.cursor || !scatter_input(&reading, &input, scatterer, &position))
            break;
        cursor_close(input.cursor);
    }
    if (!scatterer_close(scatterer) || job_failed(job) || !scatter_close(scatter))
        return false;
    warnings_finish(job, &reading.warnings);
    return true;
}
