/* The ranking, refined by one set of strings after another, against memcmp. */
#include "sort/ranking.h"
#include "sort/runs.h"
#include "support/rng.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { KEYS = 3, MOST = 1 << 16 };

/* A string is `shared` bytes of a stem, up to `stem` more of it, and up to `tail` random ones. */
struct mix {
    char alphabet[4];
    size_t shared, stem, tail;
};

static struct word strings[KEYS][MOST];

static int compare_strings(size_t keys, uint16_t a, uint16_t b)
{
    int order = 0;
    for (size_t key = 0; key < keys && order == 0; key++)
        order = words_compare(strings[key][a], strings[key][b]);
    return order;
}

static void fill(struct rng *rng, const struct mix *mix, char *text, size_t size)
{
    for (size_t i = 0; i < size; i++)
        text[i] = mix->alphabet[rng_below(rng, sizeof mix->alphabet)];
}

/* The strings lie back to back, as in a block. Returns their text, which the caller frees. */
static char *make_strings(struct rng *rng, const struct mix *mix, struct word *words, size_t count)
{
    char *text = calloc((count + 1) * (mix->shared + mix->stem + mix->tail) + SLACK, 1);
    cr_assert(text);
    fill(rng, mix, text, mix->shared + mix->stem);
    char *at = text + mix->shared + mix->stem;
    for (size_t i = 0; i < count; at += words[i++].size) {
        size_t taken =
            mix->shared + (rng_below(rng, 2) ? mix->stem : rng_below(rng, mix->stem + 1));
        words[i] = (struct word){memcpy(at, text, taken), taken + rng_below(rng, mix->tail + 1)};
        fill(rng, mix, at + taken, words[i].size - taken);
    }
    return text;
}

/* Equal things may come in any order. */
static void expect_ranked(const struct ranking *ranking, size_t keys, bool with_ties)
{
    static bool ranked[MOST];
    static uint16_t listed[MOST];
    size_t count = ranking->count;
    memset(ranked, 0, count);
    size_t tied = ranking_list_tied(ranking, listed);
    size_t seen = 0;
    bool with_previous = false;
    for (size_t rank = 0; rank < count; rank++) {
        uint16_t index = ranking->indices[rank];
        int order =
            rank + 1 < count ? compare_strings(keys, index, ranking->indices[rank + 1]) : -1;
        bool with_next = order == 0;
        if (index >= count || ranked[index] || order > 0 ||
            (with_ties && (bitmap_has(ranking->tied, rank) != with_next ||
                           ((with_previous || with_next) && listed[seen++] != index))))
            cr_assert_fail("rank %zu of %zu, after %zu keys", rank, count, keys);
        ranked[index] = true;
        with_previous = with_next;
    }
    cr_assert(!with_ties || tied == seen);
}

static const struct kernel *any_kernel(struct rng *rng)
{
    const struct kernel *chosen = NULL;
    size_t seen = 0;
    for (const struct kernel *const *kernel = kernels; *kernel; kernel++)
        if ((*kernel)->supported() && rng_below(rng, ++seen) == 0)
            chosen = *kernel;
    return chosen;
}

/* The memory is exact, for AddressSanitizer, and dirty, as after another bucket. Free it after. */
static void *start(struct ranking *ranking, const struct kernel *kernel, size_t count)
{
    void *memory = malloc(ranking_memory(count));
    cr_assert(memory);
    memset(memory, 0xff, ranking_memory(count));
    ranking_open(ranking, kernel, memory, count);
    ranking_start(ranking, count);
    return memory;
}

static struct leeway any_leeway(struct rng *rng, const struct mix *mix)
{
    return (struct leeway){.shared = rng_below(rng, mix->shared + 1),
                           .no_zeros = !memchr(mix->alphabet, 0, sizeof mix->alphabet) &&
                                       rng_below(rng, 4)};
}

static void check(struct rng *rng, const struct mix *mixes, size_t mix_count, size_t count)
{
    struct ranking ranking;
    void *memory = start(&ranking, any_kernel(rng), count);
    char *texts[KEYS];
    for (size_t key = 0; key < KEYS; key++) {
        const struct mix *mix = &mixes[rng_below(rng, mix_count)];
        texts[key] = make_strings(rng, mix, strings[key], count);
        ranking_refine(&ranking, strings[key], any_leeway(rng, mix));
        expect_ranked(&ranking, key + 1, true);
    }
    for (size_t key = 0; key < KEYS; key++)
        free(texts[key]);
    free(memory);
}

static void check_sizes(const struct mix *mixes, size_t mix_count)
{
    struct rng rng = rng_start(0);
    for (size_t round = 0; round < 600; round++)
        check(&rng, mixes, mix_count, round < 400 ? round % 10 : round - 400);
    for (size_t round = 0; round < 5; round++)
        check(&rng, mixes, mix_count, 200 + rng_below(&rng, 2000));
}

Test(ranking, orders_strings_without_nuls)
{
    static const struct mix mixes[] = {{"\1ab\xff", 0, 0, 2},
                                       {"\1ab\xff", 0, 20, 3},
                                       {"\xff\xff\xff\xfe", 3, 0, 14},
                                       {"a", 0, 0, 0}};
    check_sizes(mixes, sizeof mixes / sizeof *mixes);
}

Test(ranking, tells_nuls_from_padding)
{
    static const struct mix mixes[] = {{"\0\0\0\0", 0, 0, 20}, {"\0\0\0\1", 0, 14, 3},
                                       {"\0\1a\xff", 5, 9, 2}, {"\0abc", 0, 0, 8},
                                       {"abcd", 0, 0, 1},      {"\0\0\0a", 30, 0, 7}};
    check_sizes(mixes, sizeof mixes / sizeof *mixes);
}

Test(ranking, skips_long_common_prefixes)
{
    static const struct mix mixes[] = {{"abcd", 700, 0, 2},
                                       {"abcd", 120, 300, 1},
                                       {"\0\0ab", 400, 20, 2},
                                       {"\0\0\0\0", 130, 300, 0}};
    check_sizes(mixes, sizeof mixes / sizeof *mixes);
}

/* Beyond 16,384 strings, the index takes a byte from the entry. */
Test(ranking, orders_as_many_strings_as_it_can_index)
{
    static const struct mix mixes[] = {{"\1ab\xff", 0, 12, 5}, {"\0\0a\xff", 2, 12, 5}};
    static const size_t counts[] = {16384, 16385, MOST};
    struct rng rng = rng_start(0);
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        for (size_t mix = 0; mix < 2; mix++)
            check(&rng, &mixes[mix], 1, counts[i]);
}

/* ---- Strings that come in runs */

static int by_bytes(const void *a, const void *b, void *direction)
{
    return *(int *)direction * words_compare(*(const struct word *)a, *(const struct word *)b);
}

/* Each run goes up or down. If `apart`, they do not overlap, and follow each other up or down. */
static void arrange(struct rng *rng, struct word *words, size_t count, size_t runs, bool apart)
{
    int direction = rng_below(rng, 2) ? 1 : -1;
    if (apart)
        qsort_r(words, count, sizeof *words, by_bytes, &direction);
    bool mixed = rng_below(rng, 2);
    for (direction = rng_below(rng, 2) ? 1 : -1; runs > 0; runs--) {
        size_t size = runs == 1 ? count : rng_below(rng, 2 * count / runs + 1);
        direction = mixed && rng_below(rng, 2) ? -direction : direction;
        qsort_r(words, size, sizeof *words, by_bytes, &direction);
        words += size;
        count -= size;
    }
}

static const struct mix run_mixes[] = {{"\1ab\xff", 0, 0, 14},        {"abcd", 30, 0, 0},
                                       {"\1ab\xff", 0, 0, 2},         {"aaab", 2, 40, 6},
                                       {"\0\0a\xff", 3, 34, 3},       {"\0\0\0\0", 0, 0, 40},
                                       {"\xff\xff\xff\xff", 0, 0, 40}};

enum { RUN_MIXES = sizeof run_mixes / sizeof *run_mixes };

/* Returns whether they were merged. `expected` is what an earlier bucket leaves in `had_runs`. */
static bool check_runs(struct rng *rng, const struct mix *mix, size_t count, size_t runs,
                       bool expected)
{
    struct ranking ranking;
    void *memory = start(&ranking, any_kernel(rng), count);
    char *texts[] = {make_strings(rng, mix, strings[0], count),
                     make_strings(rng, run_mixes, strings[1], count)};
    arrange(rng, strings[0], count, runs, rng_below(rng, 2));
    struct leeway leeway = any_leeway(rng, mix);
    leeway.no_ties = rng_below(rng, 2);
    ranking.had_runs = expected;
    if (leeway.no_zeros && rng_below(rng, 2)) {
        struct entering entering = ranking_begin_entering(&ranking);
        for (size_t i = 0; i < count; i++)
            ranking_enter(entering, i, word_from(strings[0][i], leeway.shared));
    }
    ranking_refine(&ranking, strings[0], leeway);
    expect_ranked(&ranking, 1, !leeway.no_ties);
    if (!leeway.no_ties) {
        ranking_refine(&ranking, strings[1], any_leeway(rng, run_mixes));
        expect_ranked(&ranking, 2, true);
    }
    free(texts[0]);
    free(texts[1]);
    free(memory);
    return ranking.had_runs;
}

Test(ranking, merges_up_to_eight_runs_and_sorts_more)
{
    struct rng rng = rng_start(0);
    for (size_t round = 0; round < 1500; round++) {
        size_t runs = 1 + round % 10;
        size_t count = 2 + rng_below(&rng, round % 7 ? 40 : 3 * BATCH_MOST);
        bool expected = rng_below(&rng, 2);
        bool merged =
            check_runs(&rng, &run_mixes[rng_below(&rng, RUN_MIXES)], count, runs, expected);
        cr_assert(merged || runs > (expected ? 8 : 1), "%zu strings in %zu runs", count, runs);
    }
}

/* The index behind the last must fit 16 bits. */
Test(ranking, merges_all_but_a_full_bucket)
{
    struct rng rng = rng_start(0);
    cr_expect(check_runs(&rng, &run_mixes[3], MOST - 1, 3, true));
    cr_expect(check_runs(&rng, run_mixes, MOST - 1, 1, false));
    cr_expect_not(check_runs(&rng, run_mixes, MOST, 2, true));
}

Test(ranking, needs_no_sort_for_a_sorted_bucket_and_no_heads_for_a_shuffled_one)
{
    enum { COUNT = 2000 };
    struct rng rng = rng_start(0);
    char *text = make_strings(&rng, run_mixes, strings[0], COUNT);
    for (size_t runs = 0; runs <= 1; runs++) {
        struct kernel kernel = *any_kernel(&rng);
        if (runs == 0)
            kernel.make_heads = NULL;
        else
            kernel.sort_groups = NULL;
        arrange(&rng, strings[0], COUNT, runs, false);
        cr_assert_eq(runs_are_likely(strings[0], COUNT), runs == 1);
        struct ranking ranking;
        void *memory = start(&ranking, &kernel, COUNT);
        ranking_refine(&ranking, strings[0], any_leeway(&rng, run_mixes));
        expect_ranked(&ranking, 1, true);
        free(memory);
    }
    free(text);
}
