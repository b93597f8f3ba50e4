/*
 * Sorts a few entries in registers, by K. E. Batcher's networks ("Sorting networks and their
 * applications", 1968).
 *
 * The vectors are the rows of a matrix that is sorted column after column. So most comparisons are
 * between whole vectors, and only the merging of columns needs shuffles. The including file
 * supplies
 *
 *   vector, LANES                   its vector of entries; LANES is a macro for 1, 2, 4 or 8
 *   void exchange(&low, &high)      lane by lane, the smaller and the larger
 *
 * Every loop has a constant length, so that the compiler leaves only straight code.
 */

enum { FEWEST_ROWS = LANES > 2 ? 2 : 4, MOST_ROWS = 16, NETWORK_MOST = MOST_ROWS * LANES };

#if LANES == 1

typedef uint64_t integers;

INLINE void merge_columns(const vector *v, const int rows)
{
    (void)v;
    (void)rows;
}

INLINE void store_columns(uint64_t *to, const vector *v, const int rows)
{
#pragma GCC unroll 16
    for (int row = 0; row < rows; row++)
        to[row] = v[row];
}

#else

typedef int64_t integers __attribute__((vector_size(sizeof(vector))));

/* SHUFFLE takes lane i from where SOURCE(i, n) says: a lane of `a`, or LANES plus one of `b`. */
#define EACH_LANE_2(SOURCE, n) SOURCE(0, n), SOURCE(1, n)
#define EACH_LANE_4(SOURCE, n) EACH_LANE_2(SOURCE, n), SOURCE(2, n), SOURCE(3, n)
#define EACH_LANE_8(SOURCE, n)                                                                     \
    EACH_LANE_4(SOURCE, n), SOURCE(4, n), SOURCE(5, n), SOURCE(6, n), SOURCE(7, n)
#define EACH_LANE_OF(lanes) EACH_LANE_##lanes
#define EACH_LANE(lanes) EACH_LANE_OF(lanes)
#ifdef __clang__
#define SHUFFLE_BY(a, b, SOURCE, n)                                                                \
    __builtin_shufflevector(a, b, EACH_LANE(LANES)(SOURCE, (n) % LANES))
#else
#define SHUFFLE_BY(a, b, SOURCE, n)                                                                \
    __builtin_shuffle(a, b, (integers){EACH_LANE(LANES)(SOURCE, (n) % LANES)})
#endif
/* clang wants a literal, so this spells out the three values that `n` can have. */
#define SHUFFLE(a, b, SOURCE, n)                                                                   \
    ((n) == 1   ? SHUFFLE_BY(a, b, SOURCE, 1)                                                      \
     : (n) == 2 ? SHUFFLE_BY(a, b, SOURCE, 2)                                                      \
                : SHUFFLE_BY(a, b, SOURCE, 4))

#define MIRRORED(i, half) ((i) ^ ((2 * (half)-1) & (LANES - 1)))
#define SELECTED(i, bit) ((i) & (bit) ? LANES + (i) : (i))
#define LOWER(i, bit) ((i) & (bit) ? LANES + (i) - (bit) : (i))
#define UPPER(i, bit) ((i) & (bit) ? LANES + (i) : (i) + (bit))

/* Reverses each `width` neighbouring lanes. */
INLINE vector mirror(vector v, const int width)
{
    return SHUFFLE(v, v, MIRRORED, width / 2);
}

/* Takes the lanes whose number has the bit from `b`, and the others from `a`. */
INLINE vector select_lanes(vector a, vector b, const int bit)
{
    return SHUFFLE(a, b, SELECTED, bit);
}

/* Swaps the lanes of `a` whose number has the bit with those of `b` whose number lacks it. */
INLINE void transpose(vector *a, vector *b, const int bit)
{
    vector lower = SHUFFLE(*a, *b, LOWER, bit);
    *b = SHUFFLE(*a, *b, UPPER, bit);
    *a = lower;
}

/* A bitonic merge of the two sorted halves of each `width` neighbouring columns. */
INLINE void merge_halves(vector *v, const int rows, const int width)
{
#pragma GCC unroll 8
    for (int row = 0; row < rows / 2; row++) {
        vector low = v[row];
        vector high = mirror(v[rows - 1 - row], width);
        exchange(&low, &high);
        vector *top = &v[row];
        vector *bottom = &v[rows - 1 - row];
        *top = select_lanes(low, high, width / 2);
        *bottom = mirror(select_lanes(high, low, width / 2), width);
#pragma GCC unroll 2
        for (int bit = 2; bit > 0; bit--) {
            if (4 * bit > width)
                continue;
            transpose(top, bottom, bit);
            exchange(top, bottom);
            transpose(top, bottom, bit);
        }
    }
#pragma GCC unroll 4
    for (int level = 3; level >= 0; level--) {
#pragma GCC unroll 16
        for (int row = 0; row < rows; row++)
            if (row >> level & 1)
                exchange(&v[row - (1 << level)], &v[row]);
    }
}

INLINE void merge_columns(vector *v, const int rows)
{
#pragma GCC unroll 3
    for (int level = 1; level <= 3; level++)
        if (1 << level <= LANES)
            merge_halves(v, rows, 1 << level);
}

/* Two rows hold two neighbouring entries of each column, which one store of 16 bytes takes. */
INLINE void store_columns(uint64_t *to, vector *v, const int rows)
{
    typedef uint64_t pair __attribute__((vector_size(16), aligned(8), may_alias));
#pragma GCC unroll 8
    for (int row = 0; row < rows; row += 2) {
        transpose(&v[row], &v[row + 1], 1);
#pragma GCC unroll 8
        for (int column = 0; column < LANES; column++) {
            union {
                vector whole;
                pair pairs[LANES / 2];
            } parts = {v[row + column % 2]};
            *(pair *)(to + column * rows + row) = parts.pairs[column / 2];
        }
    }
}

#endif

/* Batcher's odd-even merge sort, in the form of Knuth's Algorithm 5.2.2M. */
INLINE void sort_columns(vector *v, const int rows)
{
#pragma GCC unroll 4
    for (int level = 3; level >= 0; level--) {
        const int bit = 1 << level;
#pragma GCC unroll 4
        for (int upper = 4; upper > 0; upper--) {
            const bool is_first = upper == 4;
            const int distance = is_first ? bit : (1 << upper) - bit;
#pragma GCC unroll 16
            for (int row = 0; row < rows; row++)
                if (upper > level && row + distance < rows && !(row & bit) == is_first)
                    exchange(&v[row], &v[row + distance]);
        }
    }
}

/* Loads a row. Lanes from `count` on, which may be negative, get a number above all entries. */
INLINE vector load_row(const uint64_t *from, ptrdiff_t count)
{
    __extension__ static const int64_t ones_then_zeros[2 * NETWORK_MOST] = {
        [0 ... NETWORK_MOST - 1] = -1};
    const int64_t padding = (int64_t)3 << (ENTRY_BITS - 1);
    integers entries;
    integers kept;
    memcpy(&entries, from, sizeof entries);
    memcpy(&kept, ones_then_zeros + NETWORK_MOST - count, sizeof kept);
    return (vector)((entries & kept) | (padding & ~kept));
}

/* Unless `rows` is the least, the entries must fill half of them. It reads and writes whole rows.
 */
INLINE void sort_rows(const uint64_t *from, uint64_t *to, size_t size, const int rows)
{
    vector v[MOST_ROWS];
#pragma GCC unroll 16
    for (ptrdiff_t row = 0; row < rows; row++) {
        if (rows > FEWEST_ROWS && row < rows / 2)
            memcpy(&v[row], from + row * LANES, sizeof *v);
        else
            v[row] = load_row(from + row * LANES, (ptrdiff_t)size - row * LANES);
    }
    sort_columns(v, rows);
    merge_columns(v, rows);
    store_columns(to, v, rows);
}

static TARGET void sort_by_network(const uint64_t *from, uint64_t *to, size_t size)
{
    if (size <= FEWEST_ROWS * LANES)
        sort_rows(from, to, size, FEWEST_ROWS);
    else if (size <= 4 * LANES)
        sort_rows(from, to, size, 4);
    else if (size <= 8 * LANES)
        sort_rows(from, to, size, 8);
    else
        sort_rows(from, to, size, MOST_ROWS);
}
