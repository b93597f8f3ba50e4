#include "sort/runs.h"

#include "kernel/sixteen.h"

/* Three rounds of merging still cost less than sorting. */
enum { MOST_RUNS = 8 };

/* A list with one word in a hundred out of place seldom passes so many. */
enum { FIRST_RUN = 128 };

bool runs_are_likely(const struct word *strings, size_t count)
{
    bool ascends = false;
    bool descends = false;
    for (size_t i = 1; i < size_min(count, FIRST_RUN) && !(ascends && descends); i++) {
        int difference = words_order(strings[i - 1], strings[i]);
        ascends |= difference < 0;
        descends |= difference > 0;
    }
    return !(ascends && descends);
}

/* Returns whether there is a string of that index. Heads are made a batch at a time, so that they
 * are compared while they are in the L1 cache. */
static bool reach_head(struct runs *runs, size_t index)
{
    if (index >= runs->made) {
        size_t more = size_min(runs->count - runs->made, BATCH_MOST);
        runs->kernel->make_heads(runs->strings + runs->made, more, runs->shared,
                                 runs->heads + runs->made);
        runs->made += more;
    }
    return index < runs->count;
}

/* Returns the end of the run that has reached `end`, or that of the heads made so far. */
static inline __attribute__((always_inline)) size_t follow(struct runs *runs, size_t end,
                                                           const bool descends)
{
    const struct head *head = runs->heads + end;
#pragma GCC unroll 4
    for (const struct head *last = runs->heads + runs->made; head < last; head++) {
        if (__builtin_expect(
                descends ? head_precedes(head, head - 1) : head_precedes(head - 1, head), 1))
            continue;
        if (!heads_equal(head - 1, head))
            break;
        runs->may_tie = true;
    }
    return (size_t)(head - runs->heads);
}

static void count_from(uint16_t *to, size_t size, uint16_t first, uint16_t step)
{
    eight next = first + (eight){0, 1, 2, 3, 4, 5, 6, 7} * step;
    for (; size >= 8; size -= 8, to += 8, next += (uint16_t)(8 * step))
        *(eight *)to = next;
    for (size_t i = 0; i < size; i++)
        to[i] = (uint16_t)(next[0] + i * step);
}

/* Lists the indices of the run that starts at `first`, in ascending order. Returns its end. */
static size_t list_run(struct runs *runs, size_t first)
{
    const struct head *heads = runs->heads;
    size_t end = first + 1;
    for (; reach_head(runs, end) && heads_equal(heads + end - 1, heads + end); end++)
        runs->may_tie = true;
    bool descends = end < runs->count && head_precedes(heads + end, heads + end - 1);
    do
        end = descends ? follow(runs, end, true) : follow(runs, end, false);
    while (end == runs->made && reach_head(runs, end));
    count_from(runs->indices + first, end - first, (uint16_t)(descends ? end - 1 : first),
               descends ? UINT16_MAX : 1);
    return end;
}

/* What is left of two runs. Each has the index of a head above all others behind it. */
struct rests {
    const uint16_t *a, *b;
};

/* Returns what is left once so many have been merged. */
static struct rests skip_merged(const struct head *heads, struct rests all, size_t a_size,
                                size_t b_size, size_t merged)
{
    size_t low = merged - size_min(merged, b_size);
    for (size_t high = size_min(merged, a_size); low < high;) {
        size_t middle = (low + high) / 2;
        if (head_precedes(heads + all.b[merged - middle - 1], heads + all.a[middle]))
            high = middle;
        else
            low = middle + 1;
    }
    return (struct rests){all.a + low, all.b + (merged - low)};
}

static inline uint16_t take_least(const struct head *heads, struct rests *rests)
{
    size_t least = *rests->a;
    size_t other = *rests->b;
    size_t b_leads = head_precedes(heads + other, heads + least);
    MOVE_IF(b_leads, least, other);
    rests->a += b_leads ^ 1;
    rests->b += b_leads;
    return (uint16_t)least;
}

/* Each step waits for the one before, so it makes so many parts of the result at once. */
enum { PARTS = 4 };

static void interleave(const struct runs *runs, uint16_t *both, size_t a_size, size_t b_size)
{
    const struct head *heads = runs->heads;
    uint16_t *a = memcpy(runs->spare, both, a_size * sizeof *both);
    uint16_t *b = memcpy(a + a_size + 1, both + a_size, b_size * sizeof *both);
    a[a_size] = b[b_size] = (uint16_t)runs->count;
    size_t share = (a_size + b_size) / PARTS;
    struct rests rests[PARTS];
#pragma GCC unroll 4
    for (size_t part = 0; part < PARTS; part++)
        rests[part] = skip_merged(heads, (struct rests){a, b}, a_size, b_size, part * share);
    for (uint16_t *to = both; to < both + share; to++) {
#pragma GCC unroll 4
        for (size_t part = 0; part < PARTS; part++)
            to[part * share] = take_least(heads, &rests[part]);
    }
    for (size_t at = PARTS * share; at < a_size + b_size; at++)
        both[at] = take_least(heads, &rests[PARTS - 1]);
}

/* Merges the runs between the two bounds. */
static void merge(struct runs *runs, const size_t *first, const size_t *last)
{
    if (last - first < 2)
        return;
    const size_t *middle = first + (last - first) / 2;
    merge(runs, first, middle);
    merge(runs, middle, last);
    const struct head *heads = runs->heads;
    uint16_t *a = runs->indices + *first;
    size_t a_size = *middle - *first;
    size_t b_size = *last - *middle;
    if (head_precedes(heads + a[a_size - 1], heads + a[a_size]))
        return;
    if (head_precedes(heads + a[a_size + b_size - 1], heads + *a)) {
        memcpy(runs->spare, a, a_size * sizeof *a);
        memmove(a, a + a_size, b_size * sizeof *a);
        memcpy(a + b_size, runs->spare, a_size * sizeof *a);
        return;
    }
    interleave(runs, a, a_size, b_size);
    runs->may_tie = true;
}

bool runs_merge(struct runs *runs)
{
    size_t bounds[MOST_RUNS + 1] = {0};
    size_t *last = bounds;
    for (; *last < runs->count; last++) {
        if (last == bounds + MOST_RUNS || runs->count > UINT16_MAX)
            return false;
        last[1] = list_run(runs, *last);
    }
    memset(&runs->heads[runs->count], 0xff, sizeof *runs->heads);
    merge(runs, bounds, last);
    return true;
}
