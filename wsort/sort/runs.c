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

/* Returns the end of the run that has reached `end`, or `limit`. */
static inline __attribute__((always_inline)) size_t follow(struct runs *runs, size_t end,
                                                           size_t limit, const bool descends)
{
    const struct head *head = runs->heads + end;
#pragma GCC unroll 4
    for (const struct head *last = runs->heads + limit; head < last; head++) {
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
    typedef uint16_t eight __attribute__((vector_size(16), aligned(2), may_alias));
    eight next = first + (eight){0, 1, 2, 3, 4, 5, 6, 7} * step;
    for (; size >= 8; size -= 8, to += 8, next += (uint16_t)(8 * step))
        *(eight *)to = next;
    for (size_t i = 0; i < size; i++)
        to[i] = (uint16_t)(next[0] + i * step);
}

/* Makes the heads a batch at a time, and lists each run's indices in ascending order. Returns the
 * number of runs, or 0 if that is too large. */
static size_t find_runs(struct runs *runs, size_t bounds[MOST_RUNS + 1])
{
    size_t found = 0;
    size_t made = 0;
    for (size_t first = bounds[0] = 0, end; first < runs->count; first = bounds[++found] = end) {
        if (found == MOST_RUNS)
            return 0;
        int direction = 0;
        for (end = first + 1;;) {
            if (end >= made && made < runs->count) {
                size_t more = size_min(runs->count - made, BATCH_MOST);
                runs->kernel->make_heads(runs->strings + made, more, runs->shared,
                                         runs->heads + made);
                made += more;
            }
            if (end == runs->count)
                break;
            const struct head *head = runs->heads + end;
            if (direction == 0 && heads_equal(head - 1, head)) {
                runs->may_tie = true;
                end++;
                continue;
            }
            if (direction == 0)
                direction = head_precedes(head - 1, head) ? 1 : -1;
            end = direction > 0 ? follow(runs, end, made, false) : follow(runs, end, made, true);
            if (end < made)
                break;
        }
        count_from(runs->indices + first, end - first, (uint16_t)(direction < 0 ? end - 1 : first),
                   direction < 0 ? UINT16_MAX : 1);
    }
    return found;
}

struct sequence {
    const uint16_t *first, *end;
};

static size_t length(struct sequence sequence)
{
    return (size_t)(sequence.end - sequence.first);
}

/* Each step waits for the one before, so it works from both ends at once. */
static void interleave(const struct head *heads, struct sequence a, struct sequence b, uint16_t *to)
{
    uint16_t *end = to + length(a) + length(b);
    for (size_t steps; (steps = size_min(length(a), length(b)) / 2) > 0;) {
        for (; steps > 0; steps--) {
            size_t least = *a.first;
            size_t other = *b.first;
            bool b_leads = head_precedes(heads + other, heads + least);
            MOVE_IF(b_leads, least, other);
            *to++ = (uint16_t)least;
            a.first += 1 - (size_t)b_leads;
            b.first += b_leads;

            size_t most = b.end[-1];
            other = a.end[-1];
            bool a_trails = head_precedes(heads + most, heads + other);
            MOVE_IF(a_trails, most, other);
            *--end = (uint16_t)most;
            a.end -= a_trails;
            b.end -= 1 - (size_t)a_trails;
        }
    }
    while (length(a) > 0 && length(b) > 0)
        *to++ = head_precedes(heads + *b.first, heads + *a.first) ? *b.first++ : *a.first++;
    memcpy(to, length(a) > 0 ? a.first : b.first, (size_t)(end - to) * sizeof *to);
}

static void concatenate(struct sequence a, struct sequence b, uint16_t *to)
{
    memcpy(mempcpy(to, a.first, length(a) * sizeof *to), b.first, length(b) * sizeof *to);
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
    struct sequence a = {runs->indices + *first, runs->indices + *middle};
    struct sequence b = {a.end, runs->indices + *last};
    if (head_precedes(heads + a.end[-1], heads + *b.first))
        return;
    if (head_precedes(heads + b.end[-1], heads + *a.first)) {
        concatenate(b, a, runs->spare);
    } else {
        interleave(heads, a, b, runs->spare);
        runs->may_tie = true;
    }
    memcpy(runs->indices + *first, runs->spare, (*last - *first) * sizeof *runs->spare);
}

bool runs_merge(struct runs *runs)
{
    size_t bounds[MOST_RUNS + 1];
    size_t count = find_runs(runs, bounds);
    merge(runs, bounds, bounds + count);
    return count > 0;
}
