/*
 * The sort of a kernel: a quicksort of distinct numbers that partitions from one array into
 * another without a branch, and ends in the networks of network.inc. Those write past their end,
 * so all results go to a third array, from left to right. The including file supplies
 *
 *   PARTITION_LANES
 *   size_t partition_lanes(from, pivot, low, high)
 *                                   of so many entries, stores those up to the pivot from `low` on
 *                                   and the others up to `high`, and returns the number of the
 *                                   former; it may overwrite as many entries at each place
 */

INLINE uint64_t median_of_three(uint64_t a, uint64_t b, uint64_t c)
{
    uint64_t low = a < b ? a : b;
    uint64_t high = a < b ? b : a;
    high = high < c ? high : c;
    return low < high ? high : low;
}

/* The pivot is never the largest entry, so both parts shrink. */
INLINE uint64_t sampled_pivot(const uint64_t *from, size_t size)
{
    size_t step = size / 9;
    const uint64_t *at = from + step / 2;
    return median_of_three(median_of_three(at[0], at[3 * step], at[6 * step]),
                           median_of_three(at[step], at[4 * step], at[7 * step]),
                           median_of_three(at[2 * step], at[5 * step], at[8 * step]));
}

/* Halves the range of values, which can happen only 64 times whatever the input. */
static TARGET uint64_t halving_pivot(const uint64_t *from, size_t size)
{
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (size_t i = 0; i < size; i++) {
        least = from[i] < least ? from[i] : least;
        most = from[i] > most ? from[i] : most;
    }
    return least + (most - least) / 2;
}

/* The entries that do not fill a vector go first. The gap between the two parts is then a whole
 * number of vectors wide, and absorbs the excess stores of partition_lanes. Returns the size of the
 * low part. */
INLINE size_t partition(const uint64_t *from, uint64_t *to, size_t size, uint64_t pivot)
{
    const uint64_t *end = from + size;
    uint64_t *gap_end = to + size; /* if no entry were low */
    size_t lows = 0;
    for (size_t odd = size % PARTITION_LANES; odd > 0; odd--)
        lows += partition_one(from++, pivot, to + lows, gap_end-- + lows);
#pragma GCC unroll 4
    for (; from < end; from += PARTITION_LANES, gap_end -= PARTITION_LANES)
        lows += partition_lanes(from, pivot, to + lows, gap_end + lows);
    return lows;
}

/* Pivots are sampled down to twice the depth that even splits need for a full bucket. Below that,
 * halving_pivot bounds the worst case. */
enum { SAMPLED_LEVELS = 32 };

static TARGET void quicksort(uint64_t *from, uint64_t *other, uint64_t *sorted, size_t size,
                             unsigned level)
{
    while (size > NETWORK_MOST) {
        uint64_t pivot =
            ++level < SAMPLED_LEVELS ? sampled_pivot(from, size) : halving_pivot(from, size);
        size_t low = partition(from, other, size, pivot);
        quicksort(other, from, sorted, low, level);
        uint64_t *high = other + low;
        other = from + low;
        from = high;
        sorted += low;
        size -= low;
    }
    sort_by_network(from, sorted, size);
}

INLINE bool ascending(const uint64_t *entries, size_t size)
{
    for (size_t i = 1; i < size; i++)
        if (entries[i - 1] > entries[i])
            return false;
    return true;
}

static TARGET void sort_groups(uint64_t *entries, uint64_t *scratch, uint64_t *sorted,
                               const uint32_t *bounds, size_t groups)
{
    for (size_t i = 0; i < groups; i++) {
        size_t at = bounds[i];
        size_t size = bounds[i + 1] - at;
        if (size <= FEWEST_ROWS * LANES)
            sort_rows(entries + at, sorted + at, size, FEWEST_ROWS);
        else if (size <= NETWORK_MOST)
            sort_by_network(entries + at, sorted + at, size);
        else if (ascending(entries + at, size))
            memcpy(sorted + at, entries + at, size * sizeof *sorted);
        else
            quicksort(entries + at, scratch + at, sorted + at, size, 0);
    }
}
