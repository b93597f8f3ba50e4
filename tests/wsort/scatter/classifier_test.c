/* The classifier, against a count of the splitters that are not above each word. */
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

static int compare_words(const void *a, const void *b)
{
    return words_compare(*(const struct word *)a, *(const struct word *)b);
}

static struct splitters make_splitters(struct job *job, struct rng *rng, const char *prefix,
                                       size_t shared, size_t most)
{
    size_t drawn = 1 + rng_below(rng, SPLITTERS);
    struct word *words = job_calloc(job, drawn, sizeof *words);
    cr_assert(words);
    for (size_t i = 0; i < drawn; i++)
        words[i] = branch(rng, prefix, shared, most, texts[i]);
    qsort(words, drawn, sizeof *words, compare_words);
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
    uint16_t buckets[WORDS];
    cr_assert(classifier_open(job, &classifier, splitters.words, splitters.count));
    classify(&classifier, words, WORDS, alphabet[0] == 0, buckets);
    for (size_t i = 0; i < WORDS; i++) {
        size_t expected = 0;
        while (expected < splitters.count &&
               compare_words(&splitters.words[expected], &words[i]) <= 0)
            expected++;
        cr_assert_eq(buckets[i], expected, "%zu bytes shared, word %zu", shared, i);
    }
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
