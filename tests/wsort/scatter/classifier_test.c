/* The classifier, against a binary search over whole splitters. */
#include "scatter/classifier.h"
#include "support/rng.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* PREFIX is well past the classifier's last level. */
enum { PREFIX = 12 * CLASSIFIER_LEVELS, TAIL = 3, SPLITTERS = 60, WORDS = 300 };

static char texts[SPLITTERS + WORDS][PREFIX + TAIL + SLACK];

/* The bytes that the current test's strings are made of. */
static const char *alphabet;

static void fill(struct rng *rng, char *text, size_t size)
{
    for (size_t i = 0; i < size; i++)
        text[i] = alphabet[rng_below(rng, 4)];
}

/* At least `least` bytes of the prefix, and a tail. Other bytes follow its end, as in a block. */
static struct word branch(struct rng *rng, const char *prefix, size_t least, size_t most,
                          char *text)
{
    size_t taken = least + rng_below(rng, most - least + 1);
    size_t length = taken + rng_below(rng, TAIL + 1);
    fill(rng, text, sizeof *texts);
    memcpy(text, prefix, taken);
    return (struct word){text, length};
}

static int by_bytes(const void *a, const void *b)
{
    return words_compare(*(const struct word *)a, *(const struct word *)b);
}

static void expect_buckets(const struct classifier *classifier, const struct word *words,
                           size_t count)
{
    bool has_zeros = false;
    for (size_t i = 0; i < count; i++)
        has_zeros |= memchr(words[i].text, 0, words[i].size) != NULL;
    uint16_t buckets[BATCH_MOST];
    classify(classifier, words, count, has_zeros, buckets);
    for (size_t i = 0; i < count; i++) {
        size_t low = 0;
        for (size_t high = classifier->count; low < high;) {
            size_t middle = (low + high) / 2;
            if (words_compare(classifier->splitters[middle], words[i]) <= 0)
                low = middle + 1;
            else
                high = middle;
        }
        if (buckets[i] != low)
            cr_assert_fail(
                "word %zu of %zu is in bucket %d, not %zu, with %zu splitters that share %zu bytes",
                i, count, buckets[i], low, classifier->count, classifier->shared);
    }
}

static struct splitters make_splitters(struct job *job, struct rng *rng, const char *prefix,
                                       size_t shared, size_t most)
{
    size_t drawn = 1 + rng_below(rng, SPLITTERS);
    struct word *words = job_calloc(job, drawn, sizeof *words);
    cr_assert(words);
    for (size_t i = 0; i < drawn; i++)
        words[i] = branch(rng, prefix, shared, most, texts[i]);
    qsort(words, drawn, sizeof *words, by_bytes);
    size_t count = 1; /* Some stay twice, as where a word and that word with a NUL are cut off. */
    for (size_t i = 1; i < drawn; i++)
        if (!words_equal(words[count - 1], words[i]) || (words[i].size > 0 && rng_below(rng, 2)))
            words[count++] = words[i];
    size_t empty = words[0].size == 0; /* which is never a splitter */
    return (struct splitters){.count = count - empty, .words = words + empty};
}

/* Returns whether the splitters took all the levels, and so left ties to whole comparisons. */
static bool check_round(struct job *job, struct rng *rng, size_t shared, size_t most)
{
    char prefix[PREFIX];
    fill(rng, prefix, PREFIX);
    struct splitters splitters = make_splitters(job, rng, prefix, shared, most);
    struct word words[WORDS];
    for (size_t i = 0; i < WORDS; i++)
        words[i] = i < splitters.count ? splitters.words[i]
                                       : branch(rng, prefix, 0, most, texts[SPLITTERS + i]);

    struct classifier classifier;
    cr_assert(classifier_open(job, &classifier, splitters.words, splitters.count));
    expect_buckets(&classifier, words, WORDS);
    for (size_t i = 0; i < WORDS; i++) /* Alone, one without zeros takes the faster way. */
        expect_buckets(&classifier, words + i, 1);
    bool deepest = classifier.depth == CLASSIFIER_LEVELS;
    classifier_close(job, &classifier);
    return deepest;
}

static void check_prefixes(const char *bytes)
{
    alphabet = bytes;
    struct job job = {.kernel = kernel_choose(NULL), .arena = alloc_arena_create(0, 0)};
    struct rng rng = rng_start(0);
    cr_assert(job.arena);
    size_t deepest = 0;
    for (size_t shared = 0; shared <= PREFIX; shared++) {
        deepest += check_round(&job, &rng, shared, PREFIX);
        check_round(&job, &rng, shared, size_min(shared + 4, PREFIX));
        check_round(&job, &rng, 0, shared % 24);
    }
    cr_expect_gt(deepest, 0);
    alloc_arena_destroy(job.arena);
}

Test(classifier, finds_the_bucket_after_a_prefix_of_any_length)
{
    check_prefixes("\1ab\xff");
}

Test(classifier, tells_nuls_from_padding)
{
    check_prefixes("\0\1a\xff");
    check_prefixes("\0\0\0\1");
}

/* Each string is "ab", some zeros, and maybe one more byte. */
Test(classifier, parts_a_splitter_that_ends_in_zeros_from_one_that_goes_on)
{
    struct job job = {.kernel = kernel_choose(NULL), .arena = alloc_arena_create(0, 0)};
    struct word words[WORDS];
    for (size_t i = 0; i < WORDS; i++) {
        size_t zeros = i / 2;
        memcpy(texts[i], "ab", 3);
        texts[i][2 + zeros] = 1;
        words[i] = (struct word){texts[i], 2 + zeros + i % 2};
    }
    for (size_t zeros = 1; zeros < WORDS / 2; zeros++) {
        struct word splitters[] = {words[0], words[2], words[6], words[2 * zeros + 1]};
        struct classifier classifier;
        cr_assert(job.arena && classifier_open(&job, &classifier, splitters, 4));
        expect_buckets(&classifier, words, WORDS);
        expect_buckets(&classifier, words, 1);
        classifier_close(&job, &classifier);
    }
    alloc_arena_destroy(job.arena);
}

/* The splitters are picked from sorted words, which are then classified in stretches. Most short
 * ones lie in one range, unless a stranger is put among them. */
static void check_many(struct job *job, struct rng *rng, size_t count, size_t values, size_t gap)
{
    enum { LONGEST = 16 };
    char *text = job_malloc(job, count * LONGEST + SLACK);
    struct word *words = job_calloc(job, 2 * count, sizeof *words);
    cr_assert(text && words);
    for (size_t i = 0; i < count * LONGEST + SLACK; i++)
        text[i] = (char)(255 - rng_below(rng, values) * (256 / values));
    for (size_t i = 0; i < count; i++)
        words[i] = (struct word){text + i * LONGEST, 1 + rng_below(rng, LONGEST - 1)};
    qsort(words, count, sizeof *words, by_bytes);
    struct word *splitters = words + count;
    size_t picked = 0;
    for (size_t i = 1; i + 1 < count; i += gap) {
        if (words_equal(words[i], words[i + 1]))
            continue;
        splitters[picked] = words[i];
        if (rng_below(rng, 4) == 0) /* the least string above the word */
            text[words[i].text - text + (ptrdiff_t)splitters[picked].size++] = 0;
        picked++;
    }

    struct classifier classifier;
    cr_assert(classifier_open(job, &classifier, splitters, picked));
    for (size_t first = 0, size; first < count; first += size) {
        struct word batch[BATCH_MOST];
        size = size_min(1 + rng_below(rng, rng_below(rng, 8) ? 20 : BATCH_MOST), count - first);
        memcpy(batch, words + first, size * sizeof *batch);
        if (rng_below(rng, 2))
            batch[rng_below(rng, size)] = words[(first + rng_below(rng, 2 * gap + size)) % count];
        expect_buckets(&classifier, batch, size);
    }
    classifier_close(job, &classifier);
}

Test(classifier, takes_sorted_batches_and_up_to_32767_splitters)
{
    struct job job = {.kernel = kernel_choose(NULL), .arena = alloc_arena_create(0, 0)};
    struct rng rng = rng_start(0);
    cr_assert(job.arena);
    static const size_t values[] = {2, 5, 26, 256};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        check_many(&job, &rng, 32769, values[i], 1);
        check_many(&job, &rng, 10000, values[i], 100);
    }
    alloc_arena_destroy(job.arena);
}

/* The batch's first and last word are in one range, and the one between them just outside it. */
Test(classifier, finds_a_stranger_at_either_edge_of_a_range)
{
    static const char text[][SLACK] = {"abc", "abd", "abe\xff\xff\xff\xff\xff", "abf"};
    const struct word splitters[] = {{text[0], 4}, {text[3], 3}};
    const struct word inner = {text[1], 3};
    struct job job = {.kernel = kernel_choose(NULL), .arena = alloc_arena_create(0, 0)};
    struct classifier classifier;
    cr_assert(job.arena && classifier_open(&job, &classifier, splitters, 2));
    for (size_t i = 0; i < sizeof text / sizeof *text; i++)
        expect_buckets(&classifier, (struct word[]){inner, {text[i], strlen(text[i])}, inner}, 3);
    classifier_close(&job, &classifier);
    alloc_arena_destroy(job.arena);
}
