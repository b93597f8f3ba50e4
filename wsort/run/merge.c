#include "run/merge.h"

#include "base/machine.h"
#include "base/message.h"
#include "bucket/plan.h"
#include "read/cursor.h"
#include "write/emit.h"

/* A binary heap of the inputs that have words left. The root has the next word to write. */
struct heap {
    struct keys keys;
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

static void warn_of_disorder(const struct cursor *cursor, size_t index)
{
    message_note(cursor->chunk.name, split_line_of(&cursor->split, cursor->words[index]),
                 "input is not sorted, which -m expects; leave out -m to sort it");
}

/* ---- Merging */

/* Between equal words, the earlier input comes first. */
static inline bool precedes(struct heap *heap, const struct cursor *a, const struct cursor *b)
{
    int order = keyed_compare(&heap->keys, cursor_word(a, a->next), cursor_word(b, b->next));
    return order == 0 ? a->chunk.number < b->chunk.number : order < 0;
}

static void sift_down(struct heap *heap, size_t at)
{
    struct cursor **cursors = heap->cursors;
    struct cursor *sinking = cursors[at];
    for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
        child += child + 1 < heap->count && precedes(heap, cursors[child + 1], cursors[child]);
        if (precedes(heap, sinking, cursors[child]))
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
    *heap = (struct heap){keys_start(job, job->order, NULL),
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
static bool keep_emitted(struct emitter *emitter, struct buffer *store, struct keyed_word *last)
{
    if (emitter->held.copies == 0)
        return keyed_adopt(store, last);
    bool detached = emitter_detach(emitter);
    last->word = emitter->held.word;
    return detached && keyed_adopt(&emitter->store, last);
}

static bool drain_heap(struct job *job, struct heap *heap, struct writer *writer)
{
    struct emitter emitter = emitter_start(job, job->order);
    struct buffer last_of_batch = {job, .usual = LINE_KEPT};
    struct keyed_word last = {0};
    for (const struct cursor *source = NULL; heap->count > 0; sift_down(heap, 0)) {
        struct cursor *first = heap->cursors[0];
        struct keyed_word next = cursor_word(first, first->next);
        /* The last word preceded all other inputs. So if its input's next word is out of order,
         * that comes next, and only then needs checking. */
        bool checks = first == source && !heap->unsorted[first->chunk.number];
        int order =
            checks || (source && job->order->unique) ? keyed_compare(&heap->keys, last, next) : -1;
        if (checks && order > 0) {
            heap->unsorted[first->chunk.number] = true;
            warn_of_disorder(first, first->next);
        }
        if (!emit_record(&emitter, writer, (struct record){next.word, .copies = 1}, order == 0))
            return false;
        last = next;
        source = first;
        if (++first->next < first->count)
            continue;
        stats_end_stage(&job->stats, STAGE_SORT);
        if (!keep_emitted(&emitter, &last_of_batch, &last))
            return false;
        if (!refill(job, heap, first))
            heap->cursors[0] = heap->cursors[--heap->count];
        if (job_failed(job))
            return false;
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
    warnings_finish(job, &warnings);
    return true;
}

/* ---- Sorting instead */

/* `position` counts the words of all inputs, because a cursor's own positions start anew with each
 * chunk. */
static bool scatter_input(struct job *job, struct cursor *cursor, struct scatterer *scatterer,
                          uint64_t *position)
{
    struct buffer last_of_batch = {job, .usual = LINE_KEPT};
    struct keys keys = keys_start(job, job->order, NULL);
    struct records batch = scatterer_batch(scatterer, false);
    struct keyed_word previous = {0};
    bool unsorted = false;
    while (keyed_adopt(&last_of_batch, &previous) && cursor_refill(cursor)) {
        for (size_t i = 0; i < cursor->count; previous = cursor_word(cursor, i++)) {
            if (!unsorted && previous.word.text &&
                (unsorted = keyed_compare(&keys, previous, cursor_word(cursor, i)) > 0))
                warn_of_disorder(cursor, i);
            record_set(batch, i, (struct record){cursor->words[i], ++*position, 1});
        }
        buffer_shrink(&last_of_batch);
        keys_shrink(&keys);
        if (!scatterer_scatter(scatterer, batch, cursor->count))
            return false;
    }
    keys_free(&keys);
    buffer_free(&last_of_batch);
    return !job_failed(job);
}

bool merge_load(struct job *job, struct scatter *scatter)
{
    struct warnings warnings = {.lock = PTHREAD_MUTEX_INITIALIZER};
    struct plan plan = plan_for_inputs(job, UNKNOWN_SIZE);
    plan.workers = 1;
    struct scatterer *scatterer =
        scatter_open(scatter, job, job->order, plan, NULL) ? scatterer_open(scatter) : NULL;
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
    warnings_finish(job, &warnings);
    return true;
}
