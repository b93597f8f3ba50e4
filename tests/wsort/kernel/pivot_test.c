/* The kernels' quicksort, on entries that are arranged to defeat its choice of pivots. */
#include "kernel/shared.h"

#include <criterion/criterion.h>
#include <string.h>

/* ---- A kernel of one lane, which counts the entries that it compares with a pivot */

#define TARGET

typedef uint64_t vector;
#define LANES 1

static size_t comparisons;

INLINE void exchange(vector *low, vector *high)
{
    vector smaller = *low < *high ? *low : *high;
    *high ^= *low ^ smaller;
    *low = smaller;
}

#include "kernel/network.inc"

enum { PARTITION_LANES = 1 };

INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    comparisons++;
    return partition_one(from, pivot, low, high);
}

#include "kernel/quicksort.inc"

/* ---- The arrangement */

enum { SIZE = 4096 };
#define UNDECIDED (((uint64_t)1 << ENTRY_BITS) - SIZE + ENTRY_BIAS)

static uint64_t arranged[SIZE + KERNEL_SPARE], entries[SIZE + KERNEL_SPARE],
    scratch[SIZE + KERNEL_SPARE], sorted[SIZE + KERNEL_SPARE];

/* Plays the sort through. Every entry starts out high, and gets the lowest key that is left as soon
 * as it would be the pivot. So each partition takes only a few entries off. */
static void arrange(void)
{
    for (size_t i = 0; i < SIZE; i++)
        arranged[i] = entries[i] = UNDECIDED | i;
    uint64_t key = 0;
    for (size_t size = SIZE; size > NETWORK_MOST;) {
        uint64_t pivot = sampled_pivot(entries, size);
        if (pivot >= UNDECIDED) {
            size_t index = pivot % SIZE;
            uint64_t *entry = entries;
            while (*entry != pivot)
                entry++;
            *entry = arranged[index] = ENTRY_BIAS + key++ * SIZE + index;
        } else {
            size_t low = partition(entries, scratch, size, pivot);
            size -= low;
            memcpy(entries, scratch + low, size * sizeof *entries);
        }
    }
}

static void expect_sorted_by(const struct kernel *kernel)
{
    memcpy(entries, arranged, sizeof entries);
    memset(sorted, 0, sizeof sorted);
    kernel->sort_groups(entries, scratch, sorted, (const uint32_t[]){0, SIZE}, 1);
    for (size_t i = 0; i < SIZE; i++)
        cr_assert(sorted[i] == arranged[sorted[i] % SIZE] && (i == 0 || sorted[i - 1] < sorted[i]),
                  "entry %zu", i);
}

Test(pivot, bad_samples_do_not_make_the_sort_quadratic)
{
    const size_t most = (size_t)SIZE * (SAMPLED_LEVELS + 64);
    arrange();
    cr_assert_gt(comparisons, 2 * most, "sampled pivots alone would do");
    comparisons = 0;
    expect_sorted_by(&(struct kernel){.sort_groups = sort_groups});
    cr_expect_leq(comparisons, most);
    for (const struct kernel *const *kernel = kernels; *kernel; kernel++)
        if ((*kernel)->supported())
            expect_sorted_by(*kernel);
}
