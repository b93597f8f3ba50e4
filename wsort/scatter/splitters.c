#include "scatter/splitters.h"

#include "base/size.h"
#include "scatter/sample.h"
#include "sort/sorter.h"

/* Long lines get fewer splitters rather than more memory. */
#define MOST_SPLITTER_BYTES (256 * KIB)

/* A cut is a splitter that has not been copied yet: a prefix of a sampled word. A cut that includes
 * the word's closing 0 stands for the least word above it, which has a 1 there. */
struct cuts {
    struct word *list;
    size_t count, bytes;
};

static void add_cut(struct cuts *cuts, const char *text, size_t size)
{
    if (size == 0) /* nothing lies below the empty word */
        return;
    cuts->list[cuts->count++] = (struct word){text, size};
    cuts->bytes += size + 1;
}

/* Cuts the sample into about `parts` parts. A word that fills a part gets a bucket of its own.
 * Other cuts are as short as they can be, which makes words quick to classify. */
static void cut_sample(const struct sorter *sample, size_t parts, struct cuts *cuts)
{
    cuts->count = cuts->bytes = 0;
    size_t passed = 0;
    for (size_t part = 1; part < parts; part++) {
        size_t first = part * sample->count / parts;
        if (first < passed || first == sample->count)
            continue;
        size_t last = first;
        while (first > 0 && sorter_repeats(sample, first - 1))
            first--;
        while (sorter_repeats(sample, last))
            last++;
        passed = last + 1;
        struct word word = sorter_word(sample, first);
        if (first == 0 || (passed - first) * parts > sample->count + parts) {
            add_cut(cuts, word.text, word.size - 1);
            add_cut(cuts, word.text, word.size);
        } else {
            const char *below = sorter_word(sample, first - 1).text;
            add_cut(cuts, word.text, common_prefix(below, word.text, SIZE_MAX) + 1);
        }
    }
}

static bool copy_cuts(struct job *job, const struct cuts *cuts, struct splitters *splitters)
{
    struct word *words = job_malloc(job, cuts->count * sizeof *words + cuts->bytes + SLACK);
    if (!words)
        return false;
    char *text = (char *)(words + cuts->count);
    for (size_t i = 0; i < cuts->count; i++) {
        struct word cut = cuts->list[i];
        memcpy(text, cut.text, cut.size);
        if (text[cut.size - 1] == 0)
            text[cut.size - 1] = 1;
        text[cut.size] = 0;
        words[i] = (struct word){text, cut.size + 1};
        text += cut.size + 1;
    }
    *splitters = (struct splitters){cuts->count, words};
    return true;
}

bool splitters_choose(struct job *job, const struct plan *plan, const struct bucket *bucket,
                      struct splitters *splitters)
{
    struct sorter sorter = {.job = job};
    /* Some splitters take two places in the classifier's tree, which should not grow a level. */
    size_t parts = size_max(plan->buckets - plan->buckets / 16, 2);
    struct cuts cuts = {.list = job_malloc(job, 2 * parts * sizeof *cuts.list)};
    struct bucket sample = {0};
    if (!cuts.list || !sample_bucket(job, bucket, plan->samples, &sample) ||
        !sorter_sort_bucket(&sorter, &sample))
        return false;
    do {
        cut_sample(&sorter, parts, &cuts);
        parts /= 2;
    } while (cuts.bytes > MOST_SPLITTER_BYTES && parts >= 2);
    bool copied = copy_cuts(job, &cuts, splitters);
    job_free(job, cuts.list);
    sorter_free(&sorter);
    bucket_free(job, &sample);
    return copied;
}

/* Sets `shared` and `uniform` from the fact that every word is at least `low` and below `high`. */
static void learn_bounds(struct bucket *bucket, struct word low, struct word high)
{
    size_t shared = common_prefix(low.text, high.text, SIZE_MAX);
    /* From "ab..." up to "ac" there are only words that start with "ab". */
    bool adjacent = high.size == shared + 2 &&
                    (unsigned char)high.text[shared] == (unsigned char)low.text[shared] + 1;
    bucket->uniform = adjacent && low.text[shared] == 0;
    bucket->shared = shared + (adjacent && !bucket->uniform);
}

static void grow_prefix(struct bucket *bucket, struct word low)
{
    struct prefix *prefix = &bucket->prefix;
    size_t more = size_min(bucket->shared, sizeof prefix->text - prefix->size);
    memcpy(prefix->text + prefix->size, low.text, more);
    prefix->size += more;
    bucket->shared -= more;
}

struct bucket *splitters_make_buckets(struct job *job, const struct plan *plan,
                                      const struct splitters *splitters,
                                      const struct prefix *prefix)
{
    struct bucket *buckets = job_malloc(job, (splitters->count + 1) * sizeof *buckets);
    for (size_t i = 0; buckets && i <= splitters->count; i++) {
        struct word low = i > 0 ? splitters->words[i - 1] : word_empty();
        buckets[i] = (struct bucket){.prefix = *prefix};
        if (i < splitters->count)
            learn_bounds(&buckets[i], low, splitters->words[i]);
        if (plan->cuts_prefixes)
            grow_prefix(&buckets[i], low);
    }
    return buckets;
}
