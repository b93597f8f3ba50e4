/* Records come out of blocks as they went in. */
#include "bucket/block.h"
#include "support/rng.h"

#include <criterion/criterion.h>

Test(block, a_number_takes_a_byte_for_seven_bits)
{
    for (unsigned bits = 1; bits <= 56; bits++) {
        const uint64_t edges[] = {(uint64_t)1 << (bits - 1), ((uint64_t)1 << bits) - 1};
        for (size_t i = 0; i < 2; i++) {
            char text[sizeof(uint64_t)];
            char *end = put_number(text, edges[i]);
            memset(end, 0xff, (size_t)(text + sizeof text - end));
            const char *at = text;
            cr_assert(get_number(&at) == edges[i] && at == end && end == text + (bits + 6) / 7,
                      "%u bits", bits);
        }
    }
}

enum { RECORDS = 200, LONGEST = 600 };

static uint64_t any_number(struct rng *rng)
{
    return rng_below(rng, 8) ? rng_next(rng) % LAST_POSITION >> rng_below(rng, 55) : LAST_POSITION;
}

static struct record any_record(struct rng *rng, const char *text, uint64_t before, bool copies)
{
    uint64_t near = before + rng_below(rng, 100);
    size_t size = rng_below(rng, 2) ? rng_below(rng, rng_below(rng, 2) ? 3 : LONGEST)
                                    : LONG_SIZE - 2 + rng_below(rng, 5);
    struct record record = {{text + rng_below(rng, LONGEST), size},
                            rng_below(rng, 2) && near <= LAST_POSITION ? near : any_number(rng),
                            1};
    if (copies && rng_below(rng, 2))
        record.copies = rng_below(rng, 4) ? any_number(rng) + 1 : EXCLUDED;
    return record;
}

static void check_block(struct rng *rng, struct block *block, const char *text, bool positions,
                        bool copies)
{
    struct record records[RECORDS];
    uint64_t position = NO_POSITION;
    char *end = block->text;
    for (size_t i = 0; i < RECORDS; i++) {
        records[i] = any_record(rng, text, position, copies);
        if (rng_below(rng, 10) == 0) /* as where a spill has joined two blocks */
            position = NO_POSITION;
        char *word = block_put_head(end, records[i], positions ? &position : NULL);
        cr_assert_leq(word - end, LONGEST_HEAD);
        end = word_copy(word, records[i].word);
    }
    block->size = (size_t)(end - block->text);

    struct word words[RECORDS];
    uint64_t numbers[2][RECORDS];
    struct records listed = {words, positions ? numbers[0] : NULL, copies ? numbers[1] : NULL};
    struct block_reader reader = block_read(block, positions);
    for (size_t count = 0, most; count < RECORDS; count += most) {
        most = 1 + rng_below(rng, 40);
        cr_assert_eq(block_list(&reader, listed, count, most), size_min(most, RECORDS - count));
    }
    cr_assert_not(block_has_more(&reader));
    for (size_t i = 0; i < RECORDS; i++) {
        struct record got = record_at(listed, i);
        if (!words_equal(got.word, records[i].word) || got.copies != records[i].copies ||
            (positions && got.position != records[i].position))
            cr_assert_fail("record %zu", i);
    }
}

Test(block, keeps_sizes_copies_and_positions_in_any_order)
{
    struct job job = {.arena = alloc_arena_create(0, 0)};
    struct block *block = block_new(&job, RECORDS * (LONGEST_HEAD + LONGEST));
    cr_assert(block);
    struct rng rng = rng_start(0);
    char text[2 * LONGEST + SLACK];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = (char)rng_next(&rng);
    for (int round = 0; round < 40; round++)
        check_block(&rng, block, text, round & 1, round & 2);
    alloc_arena_destroy(job.arena);
}
