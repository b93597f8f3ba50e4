/* Batches of words reach their bins whole, whether they go to one bin or to many. */
#include "kernel/kernel.h"
#include "scatter/bins.h"
#include "support/rng.h"

#include <criterion/criterion.h>

enum { BINS = 3, CUT = 5, LONGEST = 300, RECORDS = 4000 };

static struct word words[RECORDS];
static uint64_t positions[RECORDS];
static uint16_t numbers[RECORDS];

static void expect_bin(const struct chain *chain, size_t bin, bool with_positions)
{
    size_t next = 0;
    uint64_t count = 0;
    uint64_t bytes = 0;
    for (const struct block *block = chain->first; block; block = block->next) {
        bytes += block->size;
        for (struct block_reader reader = block_read(block, with_positions);
             block_has_more(&reader); next++, count++) {
            struct record record = block_next(&reader);
            while (next < RECORDS && numbers[next] != bin)
                next++;
            if (next == RECORDS || !words_equal(record.word, word_from(words[next], bin * CUT)) ||
                (with_positions && record.position != positions[next]))
                cr_assert_fail("record %zu, in bin %zu", next, bin);
        }
    }
    while (next < RECORDS && numbers[next] != bin)
        next++;
    cr_assert(next == RECORDS && chain->words == count && chain->bytes == bytes, "bin %zu", bin);
}

/* No word is so long that it gets a block of its own, so each bin keeps their order. */
static void check_bins(struct job *job, struct rng *rng, const char *text, bool with_positions)
{
    struct bins bins;
    cr_assert(bins_open(job, &bins, BINS, 4 * LONGEST + rng_below(rng, KIB), with_positions));
    for (size_t bin = 0; bin < BINS; bin++)
        bins.tails[bin].cut = (uint32_t)(bin * CUT);
    for (size_t first = 0, count; first < RECORDS; first += count) {
        count = size_min(rng_below(rng, BATCH_MOST + 1), RECORDS - first);
        size_t usual = rng_below(rng, BINS);
        size_t rarity = (size_t)1 << 4 * rng_below(rng, 5);
        for (size_t i = first; i < first + count; i++) {
            numbers[i] = (uint16_t)(rng_below(rng, rarity) ? usual : rng_below(rng, BINS));
            words[i] =
                (struct word){text + rng_below(rng, LONGEST),
                              numbers[i] * CUT + rng_below(rng, rng_below(rng, 4) ? 40 : LONGEST)};
            positions[i] = rng_below(rng, 8) ? 50 * i : rng_below(rng, RECORDS);
        }
        struct records batch = {words + first, with_positions ? positions + first : NULL, NULL};
        cr_assert(bins_append(&bins, batch, numbers + first, count));
        if (rng_below(rng, 8) == 0)
            bins_seal(&bins);
    }
    bins_seal(&bins);
    for (size_t bin = 0; bin < BINS; bin++)
        expect_bin(&bins.chains[bin], bin, with_positions);
    bins_close(&bins);
}

Test(bins, keep_each_word_less_its_cut)
{
    struct job job = {.arena = alloc_arena_create(0, 0)};
    struct rng rng = rng_start(0);
    cr_assert(job.arena);
    char text[2 * LONGEST + BINS * CUT + SLACK];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = (char)rng_next(&rng);
    for (int round = 0; round < 20; round++)
        check_bins(&job, &rng, text, round % 4 == 0);
    alloc_arena_destroy(job.arena);
}
