#include "run/merge.h"

#include "base/machine.h"
#include "base/message.h"
#include "bucket/plan.h"
#include "read/cursor.h"
#include "scatter/scatterer.h"
#include "write/emit.h"

/* A binary heap of the inputs that have words left. The root has the next word to write. */
struct heap {
    const struct options *options;
    struct cursor **cursors;
    size_t count;
    size_t memory;  /* the memory that all the cursors take */
    bool *unsorted; /* for each input, whether it has been warned of */
};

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

/* Warns, and returns true, if the cursor's word of that index belongs before `previous`. */
static bool warn_of_disorder(struct cursor *cursor, struct word previous, size_t index)
{
    int order = key_compare(&cursor->split.keys, previous, cursor->words[index]);
    if (cursor->split.job->options->reverse ? order >= 0 : order <= 0)
        return false;
    message_note(cursor->chunk.name, cursor->line_numbers[index],
                 "input is not sorted, which -m expects; leave out -m to sort it");
    return true;
}

/* ---- Merging */

/* Between equal words, the earlier input comes first. */
static bool precedes(const struct options *options, struct cursor *a, const struct cursor *b)
{
    int order = key_compare(&a->split.keys, a->words[a->next], b->words[b->next]);
    return order == 0 ? a->chunk.number < b->chunk.number : (order < 0) != options->reverse;
}

static void sift_down(struct heap *heap, size_t at)
{
    struct cursor **cursors = heap->cursors;
    struct cursor *sinking = cursors[at];
    for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
        child +=
            child + 1 < heap->count && precedes(heap->options, cursors[child + 1], cursors[child]);
        if (precedes(heap->options, sinking, cursors[child]))
            break;
        cursors[at] = cursors[child];
    }
    cursors[at] = sinking;
}

/* Calls cursor_refill, and fails if the inputs' current lines together outgrow the budget. */
static bool refill(struct job *job, struct heap *heap, struct cursor *cursor)
{
    heap->memory -= cursor_memory(cursor);
    bool more = cursor_refill(cursor);
    heap->memory += cursor_memory(cursor);
    if (heap->memory > plan_merge_memory(job))
        return job_fail(job, cursor->chunk.name,
                        "the inputs' next lines together are more than the memory budget allows; "
                        "raise -S, or leave out -m");
    return more;
}

static bool fill_heap(struct job *job, struct warnings *warnings, struct heap *heap)
{
    const struct options *options = job->options;
    *heap = (struct heap){options,
                          .cursors = job_calloc(job, options->path_count, sizeof(struct cursor *)),
                          .unsorted = job_calloc(job, options->path_count, sizeof(bool))};
    bool standard_taken = false;
    for (size_t i = 0; i < options->path_count && !job_failed(job); i++) {
        bool standard = path_is_standard(options->paths[i]);
        struct cursor *cursor = standard && standard_taken ? NULL : cursor_open(job, warnings, i);
        if (cursor && refill(job, heap, cursor))
            heap->cursors[heap->count++] = cursor;
        standard_taken |= standard;
    }
    for (size_t at = heap->count / 2; at-- > 0;)
        sift_down(heap, at);
    return !job_failed(job);
}

/* Copies the word just emitted out of its batch, which is about to be replaced. If the emitter
 * holds a word, that one compares equal and serves instead, which saves a second copy of what may
 * be a long line. */
static bool keep_emitted(struct emitter *emitter, struct buffer *store, struct word *word)
{
    if (emitter->copies == 0)
        return buffer_adopt(store, word);
    bool detached = emitter_detach(emitter);
    *word = emitter->held;
    return detached;
}

static bool drain_heap(struct job *job, struct heap *heap, struct writer *writer)
{
    struct emitter emitter = emitter_start(job);
    struct buffer last_of_batch = {job, .usual = LINE_KEPT};
    while (heap->count > 0) {
        struct cursor *first = heap->cursors[0];
        struct word word = first->words[first->next++];
        if (!emit_word(&emitter, writer, word, 1))
            return false;
        if (cursor_batch_is_done(first)) {
            stats_end_stage(&job->stats, STAGE_SORT);
            if (!keep_emitted(&emitter, &last_of_batch, &word))
                return false;
            if (!refill(job, heap, first))
                heap->cursors[0] = heap->cursors[--heap->count];
            if (job_failed(job))
                return false;
        }
        sift_down(heap, 0);
        /* The emitted word preceded all other inputs. So if this input's next word is out of order,
         * it is at the root too, and only then needs checking. */
        if (heap->count > 0 && heap->cursors[0] == first && !heap->unsorted[first->chunk.number])
            heap->unsorted[first->chunk.number] = warn_of_disorder(first, word, first->next);
    }
    return emitter_flush(&emitter, writer);
}

bool merge_run(struct job *job, struct output *output)
{
    struct warnings warnings = {.lock = PTHREAD_MUTEX_INITIALIZER};
    struct heap heap;
    struct writer writer = {.output = output};
    if (!fill_heap(job, &warnings, &heap) || !writer_begin_turn(&writer, 0) ||
        !drain_heap(job, &heap, &writer) || !writer_end_turn(&writer))
        return false;
    writer_close(&writer);
    warnings_print(job, &warnings);
    return true;
}

/* ---- Sorting instead */

/* `position` counts the words of all inputs, because a cursor's own positions start anew with each
 * chunk. */
static bool scatter_input(struct job *job, struct cursor *cursor, struct scatterer *scatterer,
                          uint64_t *position)
{
    struct buffer last_of_batch = {job, .usual = LINE_KEPT};
    struct word previous = {NULL, 0};
    bool unsorted = false;
    while (buffer_adopt(&last_of_batch, &previous) && cursor_refill(cursor)) {
        for (size_t i = 0; i < cursor->count; previous = cursor->words[i++])
            unsorted = unsorted || (previous.text && warn_of_disorder(cursor, previous, i));
        buffer_shrink(&last_of_batch);
        keys_set_positions(job->options, cursor->words, cursor->count, *position);
        *position += cursor->count;
        memcpy(scatterer->batch, cursor->words, cursor->count * sizeof *cursor->words);
        if (!scatterer_scatter(scatterer, PLAIN, cursor->count))
            return false;
    }
    buffer_free(&last_of_batch);
    return !job_failed(job);
}

bool merge_load(struct job *job, struct scatter *scatter)
{
    struct warnings warnings = {.lock = PTHREAD_MUTEX_INITIALIZER};
    struct plan plan = plan_for_inputs(job, UNKNOWN_SIZE);
    plan.workers = 1;
    struct scatterer *scatterer =
        scatter_open(scatter, job, plan, NULL) ? scatterer_open(scatter) : NULL;
    if (!scatterer)
        return false;
    uint64_t position = 0;
    for (size_t i = 0; i < job->options->path_count; i++) {
        struct cursor *cursor = cursor_open(job, &warnings, i);
        if (!cursor || !scatter_input(job, cursor, scatterer, &position))
            break;
        cursor_close(cursor);
    }
    if (!scatterer_close(scatterer) || job_failed(job) || !scatter_close(scatter))
        return false;
    warnings_print(job, &warnings);
    return true;
}
