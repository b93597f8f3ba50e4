#include "write/emit.h"

#include "write/put.h"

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

bool emitter_open_group(struct emitter *emitter)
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

void emitter_free(struct emitter *emitter)
{
    buffer_free(&emitter->store);
    keys_free(&emitter->keys);
    if (emitter->group)
        collation_group_free(emitter->group);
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
        return relay_add(emitter->relay, prefix_word(&emitter->prefix), emitter->held, copies,
                         emitter->relayed++);
    if (options->count && !put_count(writer, options->unique && !options->repeated ? 1 : copies))
        return false;
    return put_copies(writer, prefix_word(&emitter->prefix), key_strip(options, emitter->held),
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

bool emitter_finds_equal(struct emitter *emitter, struct word a, struct word b)
{
    return are_equal(emitter, a, b);
}

static bool repeats_held(struct emitter *emitter, struct word word)
{
    if (emitter->copies == EXCLUDED_COPIES && has_keys(emitter->options))
        return exclusion_covers(&emitter->keys, emitter->held, word);
    return emitter->copies > 0 && are_equal(emitter, emitter->held, word);
}

static bool put_labelled(struct emitter *emitter, struct writer *writer, struct word rest)
{
    struct word prefix = prefix_word(&emitter->prefix);
    if (emitter->options->count && !put_count(writer, label_count(emitter->label, prefix, rest)))
        return false;
    rest = word_from(rest, label_cut(emitter->label, &prefix));
    return put_copies(writer, prefix, rest, 1);
}

static bool put_in_order(struct emitter *emitter, struct writer *writer, struct word word,
                         uint64_t copies)
{
    const struct options *options = emitter->options;
    if (label_size(emitter->label) > 0)
        return put_labelled(emitter, writer, word);
    if (!emitter_holds_words(options))
        return put_copies(writer, prefix_word(&emitter->prefix), key_strip(options, word), copies);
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
