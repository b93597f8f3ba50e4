/* The kernels' quicksort, on entries that are arranged to defeat its choice of pivots. */
#include "kernel/shared.h"

#include <criterion/criterion.h>
#include <string.h>

/* ---- A kernel of one lane, which counts the entries that it compares with a pivot */

#define TARGET

typedef uint64_t vector;
enum { LANES = 1, MOST_VECTORS = 16 };

static size_t comparisons;

INLINE vector load_first(const uint64_t *from, int count)
{
    return count > 0 ? *from : UINT64_MAX;
}

INLINE void store_first(uint64_t *to, int count, vector v)
{
    if (count > 0)
        *to = v;
}

INLINE void exchange(vector *low, vector *high)
{
    vector smaller = *low < *high ? *low : *high;
    *high ^= *low ^ smaller;
    *low = smaller;
}

#define reverse(v) (v)
#define sort_lanes(v) (v)
#define merge_lanes(v) (v)

INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    comparisons++;
    *low = high[-1] = *from;
    return *from <= pivot;
}

#include "kernel/quicksort.inc"

/* ---- The arrangement */

enum { SIZE = 4096 };
#define UNDECIDED (~ENTRY_INDEX_MASK)

static uint64_t arranged[SIZE + KERNEL_SPARE], entries[SIZE + KERNEL_SPARE],
    scratch[SIZE + KERNEL_SPARE];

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
            size_t index = pivot & ENTRY_INDEX_MASK;
            uint64_t *entry = entries;
            while (*entry != pivot)
                entry++;
            *entry = arranged[index] = key++ << ENTRY_INDEX_BITS | index;
        } else {
            size_t low = partition(entries, scratch, size, pivot);
            size -= low;
            memcpy(entries, scratch + low, size * sizeof *entries);
        }
    }
}

static void expect_sorted_by(void (*sort)(uint64_t *, uint64_t *, const uint16_t *, size_t))
{
    memcpy(entries, arranged, sizeof entries);
    sort(entries, scratch, (const uint16_t[]){0, SIZE - 1}, 1);
    for (size_t i = 0; i < SIZE; i++)
        cr_assert(entries[i] == arranged[entries[i] & ENTRY_INDEX_MASK] &&
                      (i == 0 || entries[i - 1] < entries[i]),
                  "entry %zu", i);
}

Test(pivot, bad_samples_do_not_make_the_sort_quadratic)
{
    const size_t most = (size_t)SIZE * (SAMPLED_LEVELS + 64);
    arrange();
    cr_assert_gt(comparisons, 2 * most, "sampled pivots alone would do");
    comparisons = 0;
    expect_sorted_by(sort_runs);
    cr_expect_leq(comparisons, most);
    expect_sorted_by(portable_sort_runs);
}
