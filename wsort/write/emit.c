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
    return options->collate || options->keep_order ||
           (has_positions(options) && (options->unique || options->count)) ||
           (has_keys(options) && options->without_count > 0);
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
    if (copies <= options->repeated || copies == EXCLUDED_COPIES)
        return true;
    if (emitter->relay)
        return relay_add(emitter->relay, prefix_of(emitter), emitter->held, copies,
                         emitter->relayed++);
    if (options->count && !put_count(writer, options->unique && !options->repeated ? 1 : copies))
        return false;
    return put_copies(writer, prefix_of(emitter), key_strip(options, emitter->held),
                      options->unique || options->count ? 1 : copies);
}

/* -u compares keys; --count, like uniq, compares bytes. */
static inline bool are_equal(struct emitter *emitter, struct word a, struct word b)
{
    const struct options *options = emitter->options;
    if (has_numbered_words(options))
        return numbered_equal(a, b);
    if (!has_positions(options))
        return words_equal(a, b);
    if (options->unique)
        return key_compare(&emitter->keys, a, b) == 0;
    return words_equal(key_strip(options, a), key_strip(options, b));
}

static bool repeats_held(struct emitter *emitter, struct word word)
{
    if (emitter->copies == EXCLUDED_COPIES && has_keys(emitter->options))
        return exclusion_covers(&emitter->keys, emitter->held, word);
    return emitter->copies > 0 && are_equal(emitter, emitter->held, word);
}

static bool holds_words(const struct options *options)
{
    return options->unique || options->count || options->without_count > 0;
}

/* Takes the label off the word that consists of `prefix` and the rest. Returns how many bytes the
 * rest must lose. */
static size_t cut_label(struct label label, struct word *prefix)
{
    size_t within = size_min(label_size(label), prefix->size);
    *prefix = word_from(*prefix, within);
    return label_size(label) - within;
}

static bool put_labelled(struct emitter *emitter, struct writer *writer, struct word rest)
{
    struct word prefix = prefix_of(emitter);
    if (emitter->options->count && !put_count(writer, label_count(emitter->label, prefix, rest)))
        return false;
    rest = word_from(rest, cut_label(emitter->label, &prefix));
    return put_copies(writer, prefix, rest, 1);
}

static bool put_in_order(struct emitter *emitter, struct writer *writer, struct word word,
                         uint64_t copies)
{
    const struct options *options = emitter->options;
    if (label_size(emitter->label) > 0)
        return put_labelled(emitter, writer, word);
    if (!holds_words(options))
        return put_copies(writer, prefix_of(emitter), key_strip(options, word), copies);
    if (!repeats_held(emitter, word)) {
        if (!put_held(emitter, writer))
            return false;
        emitter->held = word;
    }
    emitter->copies = copies_add(emitter->copies, copies);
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
static size_t put_plain(const struct emitter *emitter, struct writer *writer,
                        const struct sorter *shared, size_t position, size_t end)
{
    bool reverse = emitter->options->reverse;
    struct word prefix = prefix_of(emitter);
    size_t cut = cut_label(emitter->label, &prefix);
    const struct sorter sorter = *shared; /* a copy stays in registers across the stores */
    const uint64_t *entry = sorter.entries + (reverse ? sorter.count - 1 - position : position);
    ptrdiff_t step = reverse ? -1 : 1;
    char *at = writer->at;
    const char *full = writer->end;
    for (; position < end; position++, entry += step) {
        size_t index = *entry & ENTRY_INDEX_MASK;
        struct word word = word_from(sorter.words[index], cut);
        if (index >= sorter.plain || prefix.size + word.size > (size_t)(full - at))
            break;
        at = copy_whole(at, prefix, word);
    }
    writer->at = at;
    return position;
}

bool emit_sorted(struct emitter *emitter, struct writer *writer, const struct sorter *sorter,
                 size_t first, size_t end)
{
    const struct options *options = emitter->options;
    bool as_they_are = !holds_words(options) && !has_keys(options);
    for (size_t position = first; position < end; position++) {
        if (as_they_are && (position = put_plain(emitter, writer, sorter, position, end)) == end)
            break;
        size_t rank = options->reverse ? sorter->count - 1 - position : position;
        if (!emit_word(emitter, writer, sorter_word(sorter, rank), sorter_copies(sorter, rank)))
            return false;
    }
    return true;
}

/* Only the words that equal a bucket's first or last can have equals in another bucket. */
void emitter_find_inner(struct emitter *emitter, const struct sorter *sorter, size_t *first,
                        size_t *end)
{
    *first = *end = sorter->count;
    if (!emitter->options->keep_order || emitter->options->collate || sorter->count == 0)
        return;
    struct word lowest = sorter_word(sorter, 0);
    struct word highest = sorter_word(sorter, sorter->count - 1);
    for (*first = 1; *first < *end && are_equal(emitter, lowest, sorter_word(sorter, *first));)
        ++*first;
    while (*end > *first && are_equal(emitter, highest, sorter_word(sorter, *end - 1)))
        --*end;
}
