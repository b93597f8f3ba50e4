/* The repeat counter at a count that only an input of many gigabytes reaches. */
#include "kernel/kernel.h"
#include "scatter/repeat_counter.h"

#include <criterion/criterion.h>

/* Offers a batch of one word. Returns how many copies passed by. */
static size_t offer(struct repeat_counter *counter)
{
    static const char text[SLACK] = "a";
    struct word words[BATCH_MOST];
    for (size_t i = 0; i < BATCH_MOST; i++)
        words[i] = (struct word){text, 1};
    return repeat_counter_filter(counter, (struct records){.words = words}, BATCH_MOST);
}

Test(repeat_counter, retires_before_a_count_wraps)
{
    enum { SLOTS = 8, BATCHES = 100 };
    const uint32_t earlier = UINT32_MAX - BATCHES / 2 * BATCH_MOST;
    struct job job = {.arena = alloc_arena_create(0, 0)};
    struct repeat_counter counter;
    cr_assert(job.arena && repeat_counter_open(&job, &counter, SLOTS));
    cr_assert_eq(offer(&counter), BATCH_MOST);
    counter.total = earlier;
    for (size_t i = 0; i < SLOTS; i++)
        counter.slots[i].copies = counter.slots[i].text[0] ? earlier : 0;

    uint64_t passed = 0;
    for (size_t i = 0; i < BATCHES; i++)
        passed += offer(&counter);
    struct word counted[BATCH_MOST];
    uint64_t copies[BATCH_MOST];
    cr_assert_eq(repeat_counter_drain(&counter, (struct records){counted, NULL, copies}), 1);
    cr_expect_eq(copies[0] + passed, earlier + (uint64_t)BATCHES * BATCH_MOST);
    alloc_arena_destroy(job.arena);
}
