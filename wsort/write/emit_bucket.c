#include "write/emit_bucket.h"

#include "bucket/spill.h"
#include "bucket/word_store.h"
#include "write/put.h"

/* This fast path copies words until it meets a counted word or one that does not fit the output
 * buffer. Returns the position of that word. */
static size_t put_plain(const struct emitter *emitter, struct writer *writer,
                        const struct sorter *shared, size_t position, size_t end)
{
    bool reverse = emitter->options->reverse;
    struct word prefix = prefix_word(&emitter->prefix);
    size_t cut = label_cut(emitter->label, &prefix);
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

/* Emits the sorter's words from position `first` up to `end`, counted in the order of output. */
static bool emit_sorted(struct emitter *emitter, struct writer *writer, const struct sorter *sorter,
                        size_t first, size_t end)
{
    const struct options *options = emitter->options;
    bool as_they_are = !emitter_holds_words(options) && !has_keys(options);
    for (size_t position = first; position < end; position++) {
        if (as_they_are && (position = put_plain(emitter, writer, sorter, position, end)) == end)
            break;
        size_t rank = options->reverse ? sorter->count - 1 - position : position;
        if (!emit_word(emitter, writer, sorter_word(sorter, rank), sorter_copies(sorter, rank)))
            return false;
    }
    return true;
}

/* Finds the one word of a block of equal words, and returns how many copies the block has. */
static uint64_t count_uniform(const struct word_block *block, enum form form, struct word *word)
{
    if (form == REFERENCED) {
        size_t references;
        *word = *block_references(block, &references);
        return references;
    }
    *word = (struct word){block->text, strlen(block->text) + 1};
    if (form != COUNTED)
        return form == EXCLUDED ? EXCLUDED_COPIES : block->size / word->size;
    uint64_t copies = 0;
    for (size_t at = 0; at < block->size; at += sizeof(struct counted))
        copies += counted_copies(block->text + at);
    return copies;
}

/* A bucket of equal words may be of any size, so it is taken a block at a time. */
static bool emit_uniform(struct emitter *emitter, struct writer *writer, struct bucket *bucket)
{
    struct job *job = writer->output->job;
    struct keys keys = keys_start(job);
    for (int form = 0; form < FORMS; form++) {
        struct chain *chain = &bucket->chains[form];
        while (chain->first || chain->spilled.size > 0) {
            struct word_block *block =
                chain->first ? chain_take(chain) : spill_load(job, &chain->spilled);
            if (!block)
                return false;
            struct word word;
            uint64_t copies = count_uniform(block, form, &word);
            if (form == KEYLESS && !keys_derive(&keys, &word, 1, 0))
                return false;
            if (!emit_word(emitter, writer, word, copies) || !emitter_detach(emitter))
                return false;
            job_free(job, block);
        }
    }
    keys_free(&keys);
    return true;
}

bool emit_bucket(struct emitter *own, struct writer *writer, const struct sorter *sorter,
                 struct bucket *bucket)
{
    return (bucket->uniform ? emit_uniform(own, writer, bucket)
                            : emit_sorted(own, writer, sorter, 0, sorter->count)) &&
           emitter_flush(own, writer);
}

/* Finds the words that need not wait for the shared emitter: those from `first` up to `end`. There
 * are some only under --keep-order, where a relay takes words in any order. Only the words that
 * equal a bucket's first or last can have equals in another bucket. */
static void find_inner(struct emitter *emitter, const struct sorter *sorter, size_t *first,
                       size_t *end)
{
    *first = *end = sorter->count;
    if (!emitter->options->keep_order || emitter->options->collate || sorter->count == 0)
        return;
    struct word lowest = sorter_word(sorter, 0);
    struct word highest = sorter_word(sorter, sorter->count - 1);
    for (*first = 1;
         *first < *end && emitter_finds_equal(emitter, lowest, sorter_word(sorter, *first));)
        ++*first;
    while (*end > *first && emitter_finds_equal(emitter, highest, sorter_word(sorter, *end - 1)))
        --*end;
}

bool emit_bucket_in_turn(struct emitter *shared, struct emitter *own, struct writer *writer,
                         const struct sorter *sorter, struct bucket *bucket)
{
    size_t first = 0;
    size_t end = 0;
    if (!bucket->uniform)
        find_inner(own, sorter, &first, &end);
    if (!emit_sorted(own, writer, sorter, first, end) || !emitter_flush(own, writer) ||
        !writer_await_turn(writer))
        return false;
    shared->relay = own->relay;
    return (bucket->uniform ? emit_uniform(shared, writer, bucket)
                            : emit_sorted(shared, writer, sorter, 0, first) &&
                                  emit_sorted(shared, writer, sorter, end, sorter->count)) &&
           emitter_detach(shared);
}
