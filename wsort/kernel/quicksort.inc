/*
 * The sort of a kernel: a quicksort of distinct numbers that partitions from one array into
 * another without a branch, and ends in bitonic networks held in registers (K. E. Batcher, "Sorting
 * networks and their applications", 1968). The including file supplies
 *
 *   vector, LANES, MOST_VECTORS     its vector of entries, and how many its registers hold
 *   vector load_first(from, n)      n lanes, or none for n <= 0; the others the largest number
 *   void store_first(to, n, v)      the converse
 *   void exchange(&low, &high)      lane by lane, the smaller and the larger
 *   vector reverse(v)
 *   vector sort_lanes(v)
 *   vector merge_lanes(v)           sorts lanes that rise and then fall, or the converse
 *   size_t partition_lanes(from, pivot, low, high)
 *                                   stores the lanes up to the pivot from `low` on and the others
 *                                   up to `high`, and returns the number of the former; it may
 *                                   overwrite LANES entries at each place
 */

/* Merges neighbouring sorted groups of width / 2 vectors. Vectors from `count` on would hold only
 * the largest number, so their exchanges are left out. */
INLINE void merge_vectors(vector *v, const int count, const int width)
{
    if (count <= width / 2)
        return;
#pragma GCC unroll 16
    for (int i = 0; i < count; i++) {
        if (i & width / 2) {
            v[i] = reverse(v[i]);
            exchange(&v[i ^ (width - 1)], &v[i]);
        }
    }
#pragma GCC unroll 4
    for (int step = 2; step >= 0; step--) {
#pragma GCC unroll 16
        for (int i = 0; i < count; i++)
            if (4 << step <= width && i & 1 << step)
                exchange(&v[i - (1 << step)], &v[i]);
    }
#pragma GCC unroll 16
    for (int i = 0; i < count; i++)
        if ((i & -width) + width / 2 < count)
            v[i] = merge_lanes(v[i]);
}

INLINE void sort_vectors(const uint64_t *from, uint64_t *to, size_t size, const int count)
{
    vector v[16];
#pragma GCC unroll 16
    for (int i = 0; i < count; i++)
        v[i] = sort_lanes(load_first(from + (size_t)i * LANES, (int)size - i * LANES));
    merge_vectors(v, count, 2);
    merge_vectors(v, count, 4);
    merge_vectors(v, count, 8);
    merge_vectors(v, count, 16);
#pragma GCC unroll 16
    for (int i = 0; i < count; i++)
        store_first(to + (size_t)i * LANES, (int)size - i * LANES, v[i]);
}

enum { NETWORK_MOST = MOST_VECTORS * LANES };

static TARGET void sort_by_network(const uint64_t *from, uint64_t *to, size_t size)
{
    size_t vectors = (size + LANES - 1) / LANES;
    if (vectors <= 2)
        sort_vectors(from, to, size, 2);
    else if (vectors <= 4)
        sort_vectors(from, to, size, 4);
    else if (vectors <= 6)
        sort_vectors(from, to, size, 6);
    else if (vectors <= 8)
        sort_vectors(from, to, size, 8);
    else if (vectors <= 12)
        sort_vectors(from, to, size, 12);
    else
        sort_vectors(from, to, size, 16);
}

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
    size_t low = 0;
    size_t at = 0;
    for (; at < size % LANES; at++) {
        to[low] = to[low + size - at - 1] = from[at];
        low += from[at] <= pivot;
    }
#pragma GCC unroll 2
    for (; at < size; at += LANES)
        low += partition_lanes(from + at, pivot, to + low, to + low + size - at);
    return low;
}

/* Pivots are sampled down to twice the depth that even splits need for a full bucket. Below that,
 * halving_pivot bounds the worst case. */
enum { SAMPLED_LEVELS = 2 * ENTRY_INDEX_BITS };

/* Sorts `from` into `home`, which is either `from` or `other`. */
static TARGET void quicksort(uint64_t *from, uint64_t *other, uint64_t *home, size_t size,
                             unsigned level)
{
    while (size > NETWORK_MOST) {
        uint64_t pivot =
            ++level < SAMPLED_LEVELS ? sampled_pivot(from, size) : halving_pivot(from, size);
        size_t low = partition(from, other, size, pivot);
        quicksort(other, from, home, low, level);
        uint64_t *high = other + low;
        other = from + low;
        from = high;
        home += low;
        size -= low;
    }
    sort_by_network(from, home, size);
}

INLINE bool ascending(const uint64_t *entries, size_t size)
{
    for (size_t i = 1; i < size; i++)
        if (entries[i - 1] > entries[i])
            return false;
    return true;
}

static TARGET void sort_runs(uint64_t *entries, uint64_t *scratch, const uint16_t *edges,
                             size_t runs)
{
    for (size_t i = 0; i < runs; i++) {
        uint64_t *run = entries + edges[2 * i];
        size_t size = (size_t)(edges[2 * i + 1] - edges[2 * i]) + 1;
        if (size <= LANES)
            sort_vectors(run, run, size, 1);
        else if (size <= NETWORK_MOST)
            sort_by_network(run, run, size);
        else if (!ascending(run, size))
            quicksort(run, scratch, run, size, 0);
    }
}
