/* Scattering a bucket again, whose blocks come from several workers and so in any order. */
#include "scatter/resplit.h"

#include <criterion/criterion.h>

/* The start of a pipe is scattered again by a plan that has a repeat counter. */
Test(resplit, keeps_the_first_position_of_a_word_that_comes_last)
{
    enum { COPIES = 3 * BATCH_MOST };
    static const char text[SLACK] = "a";
    struct options options = {.unique = true, .keep_order = true, .kernel = kernel_choose(NULL)};
    struct order order;
    struct job job = {.options = &options, .order = &order, .kernel = options.kernel};
    struct bins bins;
    cr_assert(order_prepare(&order, &options) && job_open(&job, SMALL_INPUT) &&
              bins_open(&job, &bins, 1, 7 * KIB, true));
    for (uint64_t position = COPIES; position > 0; position--)
        cr_assert(bins_add(&bins, 0, (struct record){{text, 1}, position, 1}));
    bins_seal(&bins);

    const struct plan plan = {
        .workers = 1, .block_size = 7 * KIB, .counter_slots = 1024, .spill_threshold = SIZE_MAX};
    struct thread_pool pool = THREAD_POOL_INITIALIZER(&job.stats);
    struct scatter scatter;
    cr_assert(scatter_open(&scatter, &job, &order, plan, NULL));
    resplit_scatter(&pool, plan.workers, &(struct bucket){.chain = bins.chains[0]}, &scatter);
    cr_assert(scatter_close(&scatter));

    uint64_t first = UINT64_MAX;
    uint64_t copies = 0;
    for (const struct block *block = scatter.buckets->chain.first; block; block = block->next) {
        for (struct block_reader reader = block_read(block, true); block_has_more(&reader);) {
            struct record record = block_next(&reader);
            first = record.position < first ? record.position : first;
            copies += record.copies;
        }
    }
    cr_expect_eq(first, 1);
    cr_expect_eq(copies, COPIES);
    thread_pool_stop(&pool);
    alloc_arena_destroy(job.arena);
}
