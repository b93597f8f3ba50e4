#include "write/emit.h"

#include "base/size.h"

static size_t writer_room(const struct writer *writer)
{
    return (size_t)(writer->end - writer->at);
}

/* Writes a word of any size, across several output buffers if need be. */
static bool put_word(struct writer *writer, struct word word)
{
    for (;;) {
        size_t size = size_min(word.size, writer_room(writer));
        memcpy(writer->at, word.text, size);
        writer->at += size;
        if (size == word.size)
            return true;
        word = word_from(word, size);
        if (!writer_next_buffer(writer))
            return false;
    }
}

static struct word prefix_of(const struct emitter *emitter)
{
    return (struct word){emitter->prefix.text, emitter->prefix.size};
}

static char *copy_whole(char *to, struct word prefix, struct word rest)
{
    word_copy(to, prefix);
    word_copy(to + prefix.size, rest);
    return to + prefix.size + rest.size;
}

/* Up to this many copies are made one by one. A call of memcpy costs about as much. */
enum { FEW_COPIES = 32 };

/* Fills `size` bytes, which must fit the output buffer, with copies of a word. After the first few,
 * it doubles what it has written. */
static void repeat(char *to, struct word prefix, struct word rest, size_t size)
{
    char *at = to;
    for (size_t made = 0; made < FEW_COPIES && at < to + size; made++)
        at = copy_whole(at, prefix, rest);
    for (size_t done = (size_t)(at - to); done < size; done *= 2)
        memcpy(to + done, to, size_min(done, size - done));
}

static bool put_copies(struct writer *writer, struct word prefix, struct word rest, uint64_t copies)
{
    size_t size = prefix.size + rest.size;
    for (;;) {
        size_t fitting =
            copies * size <= writer_room(writer) ? (size_t)copies : writer_room(writer) / size;
        repeat(writer->at, prefix, rest, fitting * size);
        writer->at += fitting * size;
        copies -= fitting;
        if (copies == 0)
            return true;
        /* The next one runs over into a new buffer. */
        if (!put_word(writer, prefix) || !put_word(writer, rest))
            return false;
        copies--;
    }
}

/* Writes the count as uniq -c does: in at least seven columns, followed by a space. */
static bool put_count(struct writer *writer, uint64_t count)
{
    char text[] = "                     ";
    char *space = text + sizeof text - 2;
    char *start = space;
    for (; count > 0; count /= 10)
        *--start = (char)('0' + count % 10);
    start = start < space - 7 ? start : space - 7;
    return put_word(writer, (struct word){start, (size_t)(space + 1 - start)});
}

bool emitter_spans_buckets(const struct options *options)
{
    return options->collate || (has_positions(options) && (options->unique || options->count));
}

struct emitter emitter_start(struct job *job)
{
    return (struct emitter){
        .options = job->options, .store = {job, .usual = KIB}, .keys = keys_start(job)};
}

bool emitter_expect_keys(struct emitter *emitter)
{
    struct job *job = emitter->store.job;
    if (emitter->options->collate)
        emitter->group = collation_group_new(job);
    return !job_failed(job);
}

static bool detach_held(struct emitter *emitter)
{
    return emitter->copies == 0 || buffer_adopt(&emitter->store, &emitter->held);
}

bool emitter_detach(struct emitter *emitter)
{
    return detach_held(emitter) && (!emitter->group || collation_group_detach(emitter->group));
}

static bool put_held(struct emitter *emitter, struct writer *writer)
{
    const struct options *options = emitter->options;
    uint64_t copies = emitter->copies;
    emitter->copies = 0;
    if (copies == 0)
        return true;
    if (options->count && !put_count(writer, options->unique ? 1 : copies))
        return false;
    return put_copies(writer, prefix_of(emitter), key_strip(options, emitter->held), 1);
}

/* Returns whether `b` repeats the held word. -u compares keys; --count, like uniq, compares
 * bytes. */
static bool is_held(struct emitter *emitter, struct word b)
{
    const struct options *options = emitter->options;
    struct word a = emitter->held;
    if (!has_positions(options))
        return words_equal(a, b);
    if (options->unique)
        return key_compare(&emitter->keys, a, b) == 0;
    return words_equal(key_strip(options, a), key_strip(options, b));
}

static bool put_in_order(struct emitter *emitter, struct writer *writer, struct word word,
                         uint64_t copies)
{
    const struct options *options = emitter->options;
    if (!options->unique && !options->count)
        return put_copies(writer, prefix_of(emitter), key_strip(options, word), copies);
    if (emitter->copies == 0 || !is_held(emitter, word)) {
        if (!put_held(emitter, writer))
            return false;
        emitter->held = word;
    }
    emitter->copies += copies;
    return true;
}

static bool put_group(struct emitter *emitter, struct writer *writer)
{
    struct word word;
    uint64_t copies;
    if (!collation_group_sort(emitter->group))
        return false;
    while (collation_group_take(emitter->group, &word, &copies))
        if (!put_in_order(emitter, writer, word, copies) || !detach_held(emitter))
            return false;
    return !job_failed(emitter->store.job);
}

bool emit_word(struct emitter *emitter, struct writer *writer, struct word word, uint64_t copies)
{
    if (!emitter->group)
        return put_in_order(emitter, writer, word, copies);
    return (collation_group_admits(emitter->group, word) || put_group(emitter, writer)) &&
           collation_group_add(emitter->group, word, copies);
}

bool emitter_flush(struct emitter *emitter, struct writer *writer)
{
    return (!emitter->group || put_group(emitter, writer)) && put_held(emitter, writer);
}

/* This fast path copies words until it meets a counted word or one that does not fit the output
 * buffer. Returns the position of that word. */
static size_t put_plain(struct writer *writer, struct word prefix, const struct sorter *shared,
                        size_t position, bool reverse)
{
    const struct sorter sorter = *shared; /* a copy stays in registers across the stores */
    const uint64_t *entry = sorter.entries + (reverse ? sorter.count - 1 - position : position);
    ptrdiff_t step = reverse ? -1 : 1;
    char *at = writer->at;
    const char *end = writer->end;
    for (; position < sorter.count; position++, entry += step) {
        size_t index = *entry & ENTRY_INDEX_MASK;
        struct word word = sorter.words[index];
        if (index >= sorter.plain || prefix.size + word.size > (size_t)(end - at))
            break;
        at = copy_whole(at, prefix, word);
    }
    writer->at = at;
    return position;
}

bool emit_sorted(struct emitter *emitter, struct writer *writer, const struct sorter *sorter)
{
    const struct options *options = emitter->options;
    bool as_they_are = !options->unique && !options->count && !has_keys(options);
    for (size_t position = 0; position < sorter->count; position++) {
        if (as_they_are && (position = put_plain(writer, prefix_of(emitter), sorter, position,
                                                 options->reverse)) == sorter->count)
            break;
        size_t rank = options->reverse ? sorter->count - 1 - position : position;
        struct word word = sorter_word(sorter, rank);
        bool counted = sorter_index(sorter, rank) >= sorter->plain;
        if (!emit_word(emitter, writer, word, counted ? counted_copies(word.text) : 1))
            return false;
    }
    return true;
}
