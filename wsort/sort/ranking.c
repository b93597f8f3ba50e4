#include "sort/ranking.h"

#include "sort/runs.h"

/* Six bytes leave an entry so many bits for the index. More things get five bytes. */
enum { FEWEST_INDEX_BITS = ENTRY_BITS - 8 * 6 };

static size_t array_length(size_t capacity)
{
    return (capacity + KERNEL_SPARE + 7) / 8 * 8;
}

size_t ranking_memory(size_t capacity)
{
    size_t length = array_length(capacity);
    return (4 * length + 3 * bitmap_length(length)) * sizeof(uint64_t) +
           length * (2 * sizeof(uint16_t) + sizeof(uint32_t) / 2);
}

void ranking_open(struct ranking *ranking, const struct kernel *kernel, void *memory,
                  size_t capacity)
{
    size_t length = array_length(capacity);
    *ranking = (struct ranking){.kernel = kernel, .entries = memory};
    ranking->scratch = ranking->entries + length;
    ranking->sorted = ranking->scratch + length;
    ranking->seconds = ranking->sorted + length;
    ranking->tied = ranking->seconds + length;
    ranking->open = ranking->tied + bitmap_length(length);
    ranking->equal = ranking->open + bitmap_length(length);
    ranking->bounds = (uint32_t *)(ranking->equal + bitmap_length(length));
    ranking->indices = (uint16_t *)(ranking->bounds + length / 2);
    ranking->ranks = ranking->indices + length;
}

static void set_index_bits(struct ranking *ranking, unsigned index_bits)
{
    size_t bytes = entry_bytes(index_bits);
    ranking->index_bits = index_bits;
    for (size_t left = 0; left < SIZE_ROWS; left++) {
        size_t first = size_min(left, bytes);
        ranking->filled[0][left] = ~(UINT64_MAX >> 8 * first) >> (64 - ENTRY_BITS);
        ranking->filled[1][left] = ranking->filled[0][size_min(left - first, bytes)];
    }
}

void ranking_start(struct ranking *ranking, size_t count)
{
    unsigned index_bits = FEWEST_INDEX_BITS + (count > 1 << FEWEST_INDEX_BITS ? 8 : 0);
    if (index_bits != ranking->index_bits)
        set_index_bits(ranking, index_bits);
    ranking->count = count;
    ranking->all_tied = count > 1;
    ranking->entered = false;
    ranking->indices[0] = 0;
    memset(ranking->tied, 0, bitmap_length(count) * sizeof *ranking->tied);
}

void ranking_truncate(struct ranking *ranking, size_t count)
{
    ranking->count = count;
    ranking->tied[count / 64] &= ((uint64_t)1 << count % 64) - 1;
}

size_t ranking_list_tied(const struct ranking *ranking, uint16_t *indices)
{
    size_t count = 0;
    if (ranking->all_tied) {
        for (; count < ranking->count; count++)
            indices[count] = (uint16_t)count;
        return count;
    }
    uint64_t carry = 0;
    for (size_t at = 0; at < bitmap_length(ranking->count); at++) {
        uint64_t with_next = ranking->tied[at];
        for (uint64_t bits = with_next | with_next << 1 | carry; bits; bits &= bits - 1)
            indices[count++] = ranking->indices[64 * at + (size_t)__builtin_ctzll(bits)];
        carry = with_next >> 63;
    }
    return count;
}

/* The state of one refinement. */
struct round {
    const struct word *strings;
    size_t depth;
    unsigned index_bits;
    bool has_zeros, finds_equal;
    const uint64_t *filled;
    bool packed;         /* or else entry i stands for rank i */
    size_t size, groups; /* of the entries */
};

enum source { FROM_STRINGS, FROM_SECONDS, FROM_ANY_BYTES };

/* Where strings may hold zeros, an entry's last byte tells instead how many bytes are left. */
static inline uint64_t make_entry(const struct round *round, size_t index, const enum source source)
{
    struct word string = round->strings[index];
    if (source == FROM_STRINGS)
        return (load_entry_bytes(string.text + round->depth) &
                round->filled[size_row(string.size - round->depth)]) +
               ENTRY_BIAS + index;
    string = word_from(string, size_min(round->depth, string.size));
    size_t most = entry_bytes(round->index_bits);
    size_t left = size_min(string.size, most);
    return (load_entry_bytes(string.text) & round->filled[size_min(left, most - 1)]) +
           ((uint64_t)left << round->index_bits) + ENTRY_BIAS + index;
}

static enum source source_of(const struct round *round)
{
    return round->has_zeros ? FROM_ANY_BYTES : FROM_STRINGS;
}

/* Returns where the second round's entries come from. */
static enum source enter_all(struct ranking *ranking, struct round *round)
{
    ranking->bounds[0] = 0;
    ranking->bounds[1] = (uint32_t)ranking->count;
    round->size = ranking->count;
    round->groups = 1;
    const struct round own = *round; /* a copy stays in registers across the stores */
    if (own.has_zeros) {
        for (size_t i = 0; i < own.size; i++)
            ranking->entries[i] = make_entry(&own, i, FROM_ANY_BYTES);
        return FROM_ANY_BYTES;
    }
    size_t entered = ranking->entered ? own.size : 0;
    struct entering entering = ranking_begin_entering(ranking);
    for (size_t i = entered; i < own.size; i++)
        ranking_enter(entering, i, word_from(own.strings[i], own.depth));
    return FROM_SECONDS;
}

static inline __attribute__((always_inline)) void pack(struct ranking *ranking,
                                                       struct round *shared, const uint64_t *ties,
                                                       const bool packed, const enum source source)
{
    const struct round round = *shared;
    const uint16_t *indices = ranking->indices;
    const uint64_t *seconds = ranking->seconds;
    uint16_t *ranks = ranking->ranks;
    uint64_t *entries = ranking->entries;
    uint32_t *bound = ranking->bounds;
    size_t size = 0;
    uint64_t carry = 0;
    for (size_t at = 0; at < round.size; at += 64) {
        uint64_t with_next = ties[at / 64];
        uint64_t with_previous = with_next << 1 | carry;
        uint64_t starts = with_next & ~with_previous;
        for (uint64_t bits = with_next | with_previous; bits; bits &= bits - 1) {
            size_t bit = (unsigned)__builtin_ctzll(bits);
            size_t rank = packed ? ranks[at + bit] : at + bit;
            *bound = (uint32_t)size;
            bound += starts >> bit & 1;
            ranks[size] = (uint16_t)rank;
            entries[size++] = source == FROM_SECONDS ? seconds[indices[rank]]
                                                     : make_entry(&round, indices[rank], source);
        }
        carry = with_next >> 63;
    }
    *bound = (uint32_t)size;
    shared->packed = true;
    shared->size = size;
    shared->groups = (size_t)(bound - ranking->bounds);
}

/* Makes new entries, side by side, for those that have a tie with a neighbour. */
static void enter_tied(struct ranking *ranking, struct round *round, const uint64_t *ties,
                       enum source source)
{
    if (source == FROM_SECONDS)
        pack(ranking, round, ties, false, FROM_SECONDS);
    else if (source == FROM_ANY_BYTES)
        pack(ranking, round, ties, round->packed, FROM_ANY_BYTES);
    else if (round->packed)
        pack(ranking, round, ties, true, FROM_STRINGS);
    else
        pack(ranking, round, ties, false, FROM_STRINGS);
}

static void take_order(struct ranking *ranking, const struct round *round)
{
    const uint64_t *sorted = ranking->sorted;
    const uint16_t *ranks = ranking->ranks;
    uint16_t *indices = ranking->indices;
    uint16_t mask = (uint16_t)(((uint64_t)1 << round->index_bits) - 1);
    size_t size = round->size;
    if (round->packed) {
#pragma GCC unroll 8
        for (size_t i = 0; i < size; i++)
            indices[ranks[i]] = (uint16_t)sorted[i] & mask;
    } else {
#pragma GCC unroll 8
        for (size_t i = 0; i < size; i++)
            indices[i] = (uint16_t)sorted[i] & mask;
    }
}

/* Notes which sorted entries need another round, and which strings are equal. */
static void find_ties(struct ranking *ranking, const struct round *round)
{
    uint64_t *open = ranking->open;
    memset(open, 0xff, bitmap_length(round->size) * sizeof *open);
    open[round->size / 64] = ((uint64_t)1 << round->size % 64) - 1;
    for (size_t group = 1; group <= round->groups; group++)
        bitmap_put(open, ranking->bounds[group] - 1, false);

    for (size_t at = 0; at < round->size; at += 64) {
        struct masks ties = ranking->kernel->find_ties(ranking->sorted + at, round->index_bits);
        uint64_t same = open[at / 64] & ties.first;
        uint64_t ended = same & ties.second;
        open[at / 64] = same & ~ended;
        if (!round->packed)
            ranking->equal[at / 64] = ended;
        for (; round->packed && round->finds_equal && ended; ended &= ended - 1)
            bitmap_put(ranking->equal, ranking->ranks[at + (size_t)__builtin_ctzll(ended)], true);
    }
}

/* Returns how many bytes from the round's depth on each open pair has in common, up to `reach`. */
static size_t measure_prefix(const struct ranking *ranking, const struct round *round, size_t reach)
{
    for (size_t at = 0; at < round->size && reach > 0; at += 64) {
        for (uint64_t bits = ranking->open[at / 64]; bits; bits &= bits - 1) {
            size_t entry = at + (size_t)__builtin_ctzll(bits);
            const uint16_t *pair =
                ranking->indices + (round->packed ? ranking->ranks[entry] : entry);
            struct word a = round->strings[pair[0]];
            struct word b = round->strings[pair[1]];
            size_t depth = size_min(round->depth, size_min(a.size, b.size));
            reach = common_prefix(word_from(a, depth), word_from(b, depth), reach);
        }
    }
    return reach;
}

/* Whether the first and last entry of each group are still tied. */
static bool is_stalled(const struct ranking *ranking, const struct round *round)
{
    for (size_t group = 0; group < round->groups; group++)
        if ((ranking->sorted[ranking->bounds[group]] ^
             ranking->sorted[ranking->bounds[group + 1] - 1]) >>
            round->index_bits)
            return false;
    return true;
}

/* Does the first round by merging, if the strings come in a few runs. Their heads then take the
 * place of the four arrays of entries. */
static bool merge_runs(struct ranking *ranking, struct round *round)
{
    struct runs runs = {ranking->kernel,
                        round->strings,
                        ranking->count,
                        round->depth,
                        (struct head *)ranking->entries,
                        ranking->indices,
                        ranking->ranks,
                        .may_tie = false};
    ranking->had_runs = ranking->had_runs || runs_are_likely(round->strings, runs.count);
    ranking->entered &= !ranking->had_runs;
    if (!ranking->had_runs || !(ranking->had_runs = runs_merge(&runs)))
        return false;
    memset(ranking->open, 0, bitmap_length(runs.count) * sizeof *ranking->open);
    unsigned shortest = round->finds_equal ? 0 : LONG_HEAD;
    for (size_t rank = 0, end = runs.may_tie ? runs.count - 1 : 0; rank < end; rank++) {
        const struct head *head = runs.heads + runs.indices[rank];
        unsigned size = head_last_byte(head);
        if (size >= shortest && heads_equal(head, runs.heads + runs.indices[rank + 1]))
            bitmap_put(size == LONG_HEAD ? ranking->open : ranking->equal, rank, true);
    }
    round->depth += HEAD_BYTES;
    return true;
}

/* The search for a common prefix first looks this far, which covers a word of 100 bytes. It doubles
 * its reach only after skipping all that it saw, so it reads no word many times. */
enum { FIRST_REACH = 128 };

static void refine(struct ranking *ranking, struct round round)
{
    enum source next = source_of(&round);
    if (!ranking->all_tied)
        enter_tied(ranking, &round, ranking->tied, next);
    else if (merge_runs(ranking, &round))
        enter_tied(ranking, &round, ranking->open, next);
    else
        next = enter_all(ranking, &round);
    for (size_t reach = FIRST_REACH; round.size > 0; next = source_of(&round)) {
        ranking->kernel->sort_groups(ranking->entries, ranking->scratch, ranking->sorted,
                                     ranking->bounds, round.groups);
        take_order(ranking, &round);
        find_ties(ranking, &round);
        round.depth += entry_bytes(round.index_bits) - round.has_zeros;
        size_t skipped = is_stalled(ranking, &round) ? measure_prefix(ranking, &round, reach) : 0;
        round.depth += skipped;
        reach = skipped == reach ? 2 * reach : FIRST_REACH;
        enter_tied(ranking, &round, ranking->open, skipped > 0 ? source_of(&round) : next);
    }
}

void ranking_refine(struct ranking *ranking, const struct word *strings, struct leeway leeway)
{
    memset(ranking->equal, 0, bitmap_length(ranking->count) * sizeof *ranking->equal);
    refine(ranking, (struct round){strings, leeway.shared, ranking->index_bits, !leeway.no_zeros,
                                   !leeway.no_ties, ranking->filled[0], .size = ranking->count});
    uint64_t *spare = ranking->tied;
    ranking->tied = ranking->equal;
    ranking->equal = spare;
    ranking->all_tied = false;
}
