#include "write/emit.h"

#include "bucket/spill.h"
#include "kernel/sixteen.h"
#include "read/scan.h"
#include "write/debug.h"
#include "write/put.h"

struct emitter emitter_start(struct job *job, const struct order *order)
{
    return (struct emitter){.options = job->options, .order = order, .store = {job, .usual = KIB}};
}

void emitter_free(struct emitter *emitter)
{
    buffer_free(&emitter->store);
}

bool emitter_detach(struct emitter *emitter)
{
    return emitter->held.copies == 0 || buffer_adopt(&emitter->store, &emitter->held.word);
}

/* Returns how many empty cells a short row needs, as far as the header has names for the key. */
static size_t count_missing(const struct emitter *emitter, const struct sort_key *key,
                            struct word cells)
{
    const struct order *order = emitter->order;
    const struct text *names = &emitter->store.job->header.names; /* a NUL ends each */
    if (key->end_field <= key->start_field || names->size == 0)
        return 0;
    size_t columns = (size_t)count_bytes((struct word){names->bytes, names->size}, 0);
    size_t last = size_min(columns - 1, key->end_field);
    size_t reached = key->start_field;
    const struct sort_key first_cell = {0};
    for (size_t size; (size = field_size(field_find(order, &first_cell, cells))) < cells.size &&
                      cells.text[size] == (char)order->separator;
         reached++)
        cells = word_from(cells, size + 1);
    return last - size_min(reached, last);
}

/* Writes a row of the table of counts: the cells of the keys as the record has them, and the count.
 */
static bool put_row(const struct emitter *emitter, struct writer *writer, struct record record)
{
    const struct order *order = emitter->order;
    char separator = (char)order->separator;
    for (const struct sort_key *key = order->keys; key < order->keys + order->grouping; key++) {
        if (key->flags & (KEY_COPIES | KEY_POSITION))
            continue;
        struct word cells = field_word(field_find(order, key, record.word));
        if (!put_bytes(writer, cells))
            return false;
        for (size_t left = 1 + count_missing(emitter, key, cells); left > 0; left--)
            if (!put_bytes(writer, (struct word){&separator, 1}))
                return false;
    }
    if (!emitter->store.job->header.crlf)
        return put_count(writer, record.copies, 0, '\n');
    return put_count(writer, record.copies, 0, '\r') && put_bytes(writer, (struct word){"\n", 1});
}

static bool put_record(const struct emitter *emitter, struct writer *writer, struct word word,
                       uint64_t copies)
{
    if (!emitter->options->debug)
        return put_lines(writer, prefix_word(&emitter->prefix), word, copies);
    while (copies > 0 && debug_put(writer, emitter->order, word))
        copies--;
    return copies == 0;
}

bool emitter_flush(struct emitter *emitter, struct writer *writer)
{
    const struct options *options = emitter->options;
    struct record held = emitter->held;
    struct word prefix = prefix_word(&emitter->prefix);
    emitter->held.copies = 0;
    if (held.copies <= options->repeated)
        return true;
    if (emitter->relay)
        return relay_add(emitter->relay, prefix, held);
    if (options->count && options->csv)
        return put_row(emitter, writer, held);
    /* sort -u | uniq -c finds each line once. */
    bool shows_copies = !options->unique || options->repeated || has_two_passes(options);
    return (!options->count || put_count(writer, shows_copies ? held.copies : 1, 7, ' ')) &&
           put_record(emitter, writer, held.word, 1);
}

static bool holds_records(const struct emitter *emitter)
{
    return emitter->order->unique || emitter->options->count;
}

/* Inlined, the record stays in registers. */
static inline __attribute__((always_inline)) bool
emit(struct emitter *emitter, struct writer *writer, struct record record, bool repeats)
{
    struct record *held = &emitter->held;
    if (!holds_records(emitter))
        return put_record(emitter, writer, record.word, record.copies);
    /* -u compares keys; --count, like uniq, compares bytes. */
    if (held->copies > 0 &&
        (emitter->order->unique ? repeats : words_order(held->word, record.word) == 0)) {
        record.copies = held->copies += record.copies;
        if (record.position >= held->position)
            return true;
    } else if (!emitter_flush(emitter, writer)) {
        return false;
    }
    *held = record;
    return true;
}

bool emit_record(struct emitter *emitter, struct writer *writer, struct record record, bool repeats)
{
    return emit(emitter, writer, record, repeats);
}

/* A longer word is copied faster by memcpy. */
enum { LONGEST_IN_STEPS = 512 };

enum { SHORT_LINE = 2 * SHORT_WORD };

/* Copies words until it meets one with copies, a long one, or one that does not fit the output
 * buffer, and returns its index. With no call in it, the loop keeps all that it needs in registers.
 * A line end and the next word's prefix are copied as one. */
static inline __attribute__((always_inline)) const uint16_t *
copy_lines(struct writer *writer, struct word between, const struct word *words,
           const uint64_t *copies, const uint16_t *index, const uint16_t *end, ptrdiff_t step)
{
    const sixteen short_between = sixteen_load(between.text);
    const char *full = writer->end;
    char *at = writer->at + between.size - 1;
    /* Below this, any short word fits. None is short behind a longer prefix. */
    const char *roomy = between.size <= sizeof short_between ? full - SHORT_LINE : at;
    copy_in_steps(writer->at, word_from(between, 1));
    for (; index != end && !(copies && copies[*index] != 1); index += step) {
        struct word word = words[*index];
        if (__builtin_expect(word.size <= SHORT_WORD, 1) && __builtin_expect(at < roomy, 1)) {
            copy_short(at, word.text);
            *(sixteen *)(at += word.size) = short_between;
        } else if (word.size <= LONGEST_IN_STEPS &&
                   word.size + between.size <= (size_t)(full - at)) {
            copy_in_steps(at, word);
            copy_in_steps(at += word.size, between);
        } else {
            break;
        }
        at += between.size;
    }
    writer->at = at - (between.size - 1);
    return index;
}

/* This fast path counts in the order of output, and returns where it stopped. */
static __attribute__((noinline)) size_t put_single_words(const struct emitter *emitter,
                                                         struct writer *writer,
                                                         const struct sorter *sorter, size_t done)
{
    ptrdiff_t count = (ptrdiff_t)sorter_count(sorter);
    ptrdiff_t step = emitter->order->reverse ? -1 : 1;
    const uint16_t *first = sorter->ranking.indices + (step < 0 ? count - 1 : 0);
    const uint16_t *index = first + step * (ptrdiff_t)done;
    const uint16_t *end = first + step * count;
    struct records records = sorter->records;
    char text[1 + sizeof emitter->prefix.text + SLACK];
    struct word between = {text, 1 + emitter->prefix.size};
    if (between.size > (size_t)(writer->end - writer->at))
        return done;
    *text = writer->output->line_end;
    word_copy(text + 1, prefix_word(&emitter->prefix));
    index = records.copies
                ? copy_lines(writer, between, records.words, records.copies, index, end, step)
                : copy_lines(writer, between, records.words, NULL, index, end, step);
    return (size_t)((index - first) * step);
}

bool emit_sorted(struct emitter *emitter, struct writer *writer, const struct sorter *sorter)
{
    size_t count = sorter_count(sorter);
    bool reverse = emitter->order->reverse;
    bool copies_all = emitter_copies_all(emitter);
    for (size_t done = 0; done < count; done++) {
        if (copies_all && (done = put_single_words(emitter, writer, sorter, done)) == count)
            break;
        size_t rank = reverse ? count - 1 - done : done;
        bool repeats =
            emitter->order->unique && done > 0 && sorter_repeats(sorter, reverse ? rank : rank - 1);
        if (!emit(emitter, writer, sorter_record(sorter, rank), repeats))
            return false;
    }
    return true;
}

/* Returns the earliest record of the block, with the copies of all. */
static struct record sum_up(const struct block *block, bool positions)
{
    struct block_reader reader = block_read(block, positions);
    struct record first = block_next(&reader);
    while (block_has_more(&reader)) {
        struct record record = block_next(&reader);
        record.copies = first.copies += record.copies;
        if (record.position < first.position)
            first = record;
    }
    return first;
}

/* Such a bucket may be of any size, so it is taken a block at a time. */
bool emit_uniform(struct emitter *emitter, struct writer *writer, struct bucket *bucket)
{
    struct job *job = emitter->store.job;
    struct chain *chain = &bucket->chain;
    if (!emitter->order->positions && !chain->has_copies && chain->first) {
        struct block_reader reader = block_read(chain->first, false);
        return emit_record(emitter, writer,
                           (struct record){block_next(&reader).word, .copies = chain->words},
                           false) &&
               emitter_detach(emitter);
    }
    for (bool repeats = false; chain->first || chain->spilled.size > 0; repeats = true) {
        struct block *block = chain->first ? chain_take(chain) : spill_load(job, &chain->spilled);
        if (!block ||
            !emit_record(emitter, writer, sum_up(block, emitter->order->positions), repeats) ||
            !emitter_detach(emitter))
            return false;
        job_free(job, block);
    }
    return true;
}
