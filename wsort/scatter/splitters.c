#include "scatter/splitters.h"

#include "scatter/sample.h"
#include "sort/sorter.h"

/* Long lines get fewer splitters rather than more memory. */
#define MOST_SPLITTER_BYTES (256 * KIB)

/* A place in the sorted sample. A record that fills a part gets a bucket of its own, and so two
 * splitters. Any other gets the shortest one that is above its lower neighbour, which makes records
 * quick to classify. */
struct cut {
    size_t rank;
    bool own_bucket;
    size_t size; /* of its last splitter */
};

struct chooser {
    struct job *job;
    struct sorter sample;
    struct keys keys;
    struct cut *cuts;
    size_t cut_count;
    struct splitters *splitters;
};

/* Returns the rank from `low` to `high` whose word shares the least with the one below. A short
 * splitter settles words sooner, and leaves its two buckets longer common prefixes. */
static size_t find_shortest(const struct sorter *sample, size_t best, size_t low, size_t high)
{
    size_t least = common_prefix(sorter_record(sample, best - 1).word,
                                 sorter_record(sample, best).word, SIZE_MAX);
    for (size_t rank = low; rank <= high; rank++) {
        size_t shared = common_prefix(sorter_record(sample, rank - 1).word,
                                      sorter_record(sample, rank).word, least);
        if (shared < least && !sorter_repeats(sample, rank - 1)) {
            least = shared;
            best = rank;
        }
    }
    return best;
}

/* Returns whether records that start alike are likely to have keys that start alike. */
static bool leads_with_start(const struct order *order)
{
    return order->keys->start_field == 0 && !(order->keys->flags & KEY_KINDS);
}

/* Cuts the sample into about `parts` parts. */
static void find_cuts(struct chooser *chooser, size_t parts)
{
    const struct sorter *sample = &chooser->sample;
    size_t count = sorter_count(sample);
    size_t passed = 0;
    chooser->cut_count = 0;
    for (size_t part = 1; part < parts; part++) {
        size_t first = part * count / parts;
        if (first < passed || first == count)
            continue;
        size_t last = first;
        while (first > 0 && sorter_repeats(sample, first - 1))
            first--;
        while (sorter_repeats(sample, last))
            last++;
        bool own_bucket = first == 0 || (last + 1 - first) * parts > count + parts;
        if (!own_bucket && leads_with_start(chooser->keys.order)) {
            size_t aim = part * count / parts;
            size_t reach = count / parts / 2;
            first = last = find_shortest(sample, first, size_max(aim - reach + 1, passed + 1),
                                         size_min(aim + reach, count - 1));
            while (sorter_repeats(sample, last))
                last++;
        }
        passed = last + 1;
        chooser->cuts[chooser->cut_count++] = (struct cut){first, own_bucket, 0};
    }
}

/* Gives the keys of the cut's record and of the one below it, as far as it takes to tell them
 * apart. For a bucket of its own, it gives the record's whole key twice. */
static bool derive_pair(struct chooser *chooser, struct cut cut, struct word pair[2])
{
    uint64_t positions[2];
    uint64_t copies[2];
    struct word words[2];
    struct records records = {words, positions, copies};
    record_set(records, 0, sorter_record(&chooser->sample, cut.rank));
    record_set(records, 1, sorter_record(&chooser->sample, cut.rank - !cut.own_bucket));
    memcpy(pair, words, sizeof words);
    if (chooser->keys.order->plain)
        return true;
    struct key_extent *extent = &chooser->splitters->extent;
    for (extent->limit = 64;;) {
        if (!keys_derive(&chooser->keys, extent, records, 2 - cut.own_bucket, pair))
            return false;
        if (cut.own_bucket)
            pair[1] = pair[0];
        else if (!words_equal(pair[0], pair[1]))
            return true;
        if (pair[0].size == extent->limit)
            extent->limit *= 4;
        else if (!keys_extend(&chooser->keys, extent, record_at(records, 0)))
            return !job_failed(chooser->job); /* It has written the same key once more. */
    }
}

/* A size of one more than the key's stands for the least string above the key. */
static bool add_text(struct key_text *text, struct word key, size_t size)
{
    unsigned char *to = key_text_room(text, size);
    if (!to)
        return false;
    to[size - 1] = 0;
    memcpy(to, key.text, size_min(size, key.size));
    text->used += size;
    return true;
}

static bool make_texts(struct chooser *chooser)
{
    struct word pair[2];
    ranks_free(chooser->job, &chooser->splitters->extent.ranks);
    /* Ranks change as fields are added, so all must be there before a key is kept. */
    for (size_t i = 0; chooser->keys.order->alphabet->collates && i < chooser->cut_count; i++)
        if (!derive_pair(chooser, chooser->cuts[i], pair))
            return false;
    chooser->splitters->text.used = 0;
    for (struct cut *cut = chooser->cuts; cut < chooser->cuts + chooser->cut_count; cut++) {
        if (!derive_pair(chooser, *cut, pair))
            return false;
        cut->size = common_prefix(pair[0], pair[1], SIZE_MAX) + 1;
        if (!add_text(&chooser->splitters->text, pair[0], cut->size))
            return false;
    }
    return true;
}

/* A bucket lies between the record below one cut and the record of the next. */
static unsigned char count_settled(struct chooser *chooser, const struct cut *cut)
{
    if (chooser->keys.order->plain || cut == chooser->cuts || cut[-1].rank == 0)
        return 0;
    return (unsigned char)keys_count_equal(&chooser->keys,
                                           sorter_record(&chooser->sample, cut[-1].rank - 1),
                                           sorter_record(&chooser->sample, cut->rank));
}

/* The two splitters around a bucket of its own share their text, which may be a long line's. */
static void list_words(struct chooser *chooser)
{
    struct splitters *splitters = chooser->splitters;
    const char *text = splitters->text.buffer.text;
    splitters->extent.limit = 1;
    for (const struct cut *cut = chooser->cuts; cut < chooser->cuts + chooser->cut_count; cut++) {
        splitters->settled[splitters->count] = count_settled(chooser, cut);
        if (cut->own_bucket && cut->size > 1) /* nothing lies below the empty word */
            splitters->words[splitters->count++] = (struct word){text, cut->size - 1};
        splitters->words[splitters->count++] = (struct word){text, cut->size};
        splitters->extent.limit = size_max(splitters->extent.limit, cut->size);
        text += cut->size;
    }
}

bool splitters_choose(struct job *job, const struct plan *plan, const struct order *order,
                      const struct bucket *bucket, struct splitters *splitters)
{
    /* Some splitters take two places in the classifier's tree, which should not grow a level. */
    size_t parts = size_max(plan->buckets - plan->buckets / 16, 2);
    bool keeps_groups = job->options->without_count > 0 && !bucket->one_group;
    *splitters = (struct splitters){.words = job_malloc(job, 2 * parts * sizeof(struct word)),
                                    .settled = job_calloc(job, 2 * parts, 1),
                                    .text.buffer = {job, .usual = 16 * KIB},
                                    .extent.depth = keeps_groups ? order->grouping : order->count};
    struct chooser chooser = {
        .job = job,
        .sample = sorter_start(job, order),
        .keys = keys_start(job, order, NULL),
        .cuts = job_malloc(job, parts * sizeof(struct cut)),
        .splitters = splitters,
    };
    struct bucket sample = {0};
    if (!splitters->words || !splitters->settled || !chooser.cuts ||
        !sample_bucket(job, bucket, order->positions, plan->samples, &sample) ||
        !sorter_sort(&chooser.sample, &sample, splitters->extent.depth))
        return false;
    do {
        find_cuts(&chooser, parts);
        if (!make_texts(&chooser))
            return false;
        parts /= 2;
    } while (splitters->text.used > MOST_SPLITTER_BYTES && parts >= 2);
    list_words(&chooser);
    job_free(job, chooser.cuts);
    keys_free(&chooser.keys);
    sorter_free(&chooser.sample);
    bucket_free(job, &sample);
    return !job_failed(job);
}

void splitters_free(struct job *job, struct splitters *splitters)
{
    job_free(job, splitters->words);
    job_free(job, splitters->settled);
    if (splitters->text.buffer.text)
        buffer_free(&splitters->text.buffer);
    ranks_free(job, &splitters->extent.ranks);
}

/* Returns how many bytes all strings share that are at least `low` and below `high`. */
static size_t shared_between(struct word low, struct word high, bool *uniform)
{
    size_t shared = common_prefix(low, high, SIZE_MAX);
    if (high.size != shared + 1)
        return shared;
    unsigned char last = (unsigned char)high.text[shared];
    *uniform = low.size == shared && last == 0;
    /* From "ab..." up to "ac" there are only strings that start with "ab". */
    return shared + (low.size > shared && last == (unsigned char)low.text[shared] + 1);
}

static void grow_prefix(struct bucket *bucket, struct word low, size_t shared)
{
    struct prefix *prefix = &bucket->prefix;
    size_t more = size_min(shared, sizeof prefix->text - prefix->size);
    memcpy(prefix->text + prefix->size, low.text, more);
    prefix->size += more;
    bucket->shared = shared - more;
}

struct bucket *splitters_make_buckets(struct job *job, const struct order *order,
                                      const struct splitters *splitters,
                                      const struct bucket *parent)
{
    struct bucket *buckets = job_malloc(job, (splitters->count + 1) * sizeof *buckets);
    for (size_t i = 0; buckets && i <= splitters->count; i++) {
        buckets[i] = (struct bucket){
            .settled = parent->settled, .one_group = parent->one_group, .prefix = parent->prefix};
        if (i == splitters->count)
            break;
        struct word low = i > 0 ? splitters->words[i - 1] : word_empty();
        bool uniform = false;
        size_t shared = shared_between(low, splitters->words[i], &uniform);
        buckets[i].one_group |= uniform && splitters->extent.depth < order->count;
        buckets[i].uniform = uniform && splitters->extent.depth == order->count;
        buckets[i].settled = size_max(parent->settled, splitters->settled[i]);
        buckets[i].shared = shared;
        if (order->plain)
            grow_prefix(&buckets[i], low, shared);
    }
    return buckets;
}
