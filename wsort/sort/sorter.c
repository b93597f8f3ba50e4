#include "sort/sorter.h"

#include "order/collation.h"

/* Neighbouring ranks whose collated fields have the very same bytes. */
struct value {
    uint16_t first, last;
};

struct sorter sorter_start(struct job *job, const struct order *order)
{
    return (struct sorter){.job = job, .keys = keys_start(job, order, NULL)};
}

static void free_arrays(struct sorter *sorter)
{
    job_free(sorter->job, sorter->records.words);
    job_free(sorter->job, sorter->copies);
    sorter->records.words = NULL;
    sorter->copies = NULL;
}

void sorter_free(struct sorter *sorter)
{
    free_arrays(sorter);
    keys_free(&sorter->keys);
}

/* Makes room for the chain's records, in one block but for their copies. */
static bool reserve(struct sorter *sorter, const struct chain *chain)
{
    const struct order *order = sorter->keys.order;
    size_t count = (size_t)chain->words;
    if (!sorter->records.words || count > sorter->capacity) {
        free_arrays(sorter);
        size_t capacity = size_min((count + count / 4 + 4) / 4 * 4, BUCKET_MOST_WORDS);
        size_t keyed = order->plain ? 0 : capacity;
        size_t positions = order->positions ? capacity : 0;
        size_t values = order->alphabet->collates ? capacity + capacity / 2 : 0;
        struct word *words =
            job_malloc(sorter->job, (capacity + keyed) * sizeof *words + ranking_memory(capacity) +
                                        (positions + bitmap_length(capacity)) * sizeof(uint64_t) +
                                        values * sizeof(struct value) + keyed * sizeof(uint16_t));
        if (!words)
            return false;
        sorter->capacity = capacity;
        sorter->parts = words + capacity;
        uint64_t *numbers = (uint64_t *)(sorter->parts + keyed);
        sorter->records = (struct records){words, positions ? numbers : NULL, NULL};
        sorter->ties_by_weights = numbers + positions;
        char *rest = (char *)(sorter->ties_by_weights + bitmap_length(capacity));
        ranking_open(&sorter->ranking, order->kernel, rest, capacity);
        sorter->values = (struct value *)(rest + ranking_memory(capacity));
        sorter->listed = (uint16_t *)(sorter->values + values);
    }
    if (chain->has_copies && !sorter->copies)
        sorter->copies = job_malloc(sorter->job, sorter->capacity * sizeof *sorter->copies);
    sorter->records.copies = chain->has_copies ? sorter->copies : NULL;
    return !chain->has_copies || sorter->copies;
}

/* A part has no 0 of its own. */
static void refine(struct sorter *sorter, const struct word *strings, size_t shared, bool is_last)
{
    ranking_refine(
        &sorter->ranking, strings,
        (struct leeway){shared, !sorter->job->has_zeros, is_last && sorter->ignores_repeats});
}

/* ---- What the weights of collated fields leave open */

struct collator {
    struct sorter *sorter;
    const struct sort_key *key;
    bool found_equal;
};

static int collate(struct collator *collator, struct value a, struct value b)
{
    struct sorter *sorter = collator->sorter;
    struct field left = word_field(sorter->parts[sorter->ranking.indices[a.first]]);
    struct field right = word_field(sorter->parts[sorter->ranking.indices[b.first]]);
    int difference =
        collation_compare(sorter->keys.fields, sorter->keys.order, collator->key, left, right);
    collator->found_equal |= difference == 0;
    return is_inverted(sorter->keys.order, collator->key) ? (difference < 0) - (difference > 0)
                                                          : difference;
}

/* `spare` has room for half of the values. */
static void merge_sort(struct collator *collator, struct value *values, size_t count,
                       struct value *spare)
{
    if (count < 2)
        return;
    size_t half = count / 2;
    struct value *right = values + half;
    merge_sort(collator, values, half, spare);
    merge_sort(collator, right, count - half, spare);
    memcpy(spare, values, half * sizeof *spare);
    for (struct value *left = spare, *to = values; left < spare + half; to++)
        *to = right < values + count && collate(collator, *right, *left) < 0 ? *right++ : *left++;
}

/* Orders the different values among the ranks from `first` to `last`. */
static void collate_group(struct sorter *sorter, const struct sort_key *key, size_t first,
                          size_t last)
{
    struct ranking *ranking = &sorter->ranking;
    struct value *values = sorter->values;
    size_t count = 0;
    for (size_t start = first, rank = first; rank <= last; rank++) {
        if (!bitmap_has(ranking->tied, rank)) {
            values[count++] = (struct value){(uint16_t)start, (uint16_t)rank};
            start = rank + 1;
        }
    }
    struct collator collator = {sorter, key, false};
    merge_sort(&collator, values, count, values + count);

    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        bool equals_next = collator.found_equal && i + 1 < count &&
                           collate(&collator, values[i], values[i + 1]) == 0;
        for (size_t rank = values[i].first; rank <= values[i].last; rank++) {
            bitmap_put(ranking->tied, first + size, rank < values[i].last || equals_next);
            sorter->listed[size++] = ranking->indices[rank];
        }
    }
    memcpy(ranking->indices + first, sorter->listed, size * sizeof *sorter->listed);
}

/* Fields with the same bytes are brought together first, so that strcoll sees each only once. */
static void collate_ties(struct sorter *sorter, const struct sort_key *key)
{
    struct ranking *ranking = &sorter->ranking;
    size_t count = ranking_list_tied(ranking, sorter->listed);
    if (count == 0)
        return;
    keys_find_fields(sorter->keys.order, key, sorter->records, sorter->listed, count,
                     sorter->parts);
    size_t length = bitmap_length(ranking->count);
    uint64_t *groups = memcpy(sorter->ties_by_weights, ranking->tied, length * sizeof *groups);
    refine(sorter, sorter->parts, 0, false);

    for (size_t rank = 0; rank < ranking->count;) {
        uint64_t parted = (groups[rank / 64] & ~ranking->tied[rank / 64]) >> rank % 64;
        if (!parted) {
            rank += 64 - rank % 64;
            continue;
        }
        size_t first = rank += (size_t)__builtin_ctzll(parted);
        while (first > 0 && bitmap_has(groups, first - 1))
            first--;
        while (bitmap_has(groups, rank))
            rank++;
        collate_group(sorter, key, first, rank++);
    }
}

/* ---- One key after another */

/* Most records differ within so many bytes of a part. Only those that do not get more of it. */
enum { FIRST_LIMIT = 40, LIMIT_GROWTH = 8 };

/* The records' parts agree in `shared` bytes, or else are all the same. */
static bool sort_by_key(struct sorter *sorter, const struct sort_key *key, size_t shared)
{
    const struct order *order = sorter->keys.order;
    if (key->flags & KEY_RECORD && !is_collated(order, key)) {
        refine(sorter, sorter->records.words, 0, key + 1 == order->keys + order->count);
        return true;
    }
    for (size_t limit = shared + FIRST_LIMIT;; limit *= LIMIT_GROWTH) {
        size_t count = ranking_list_tied(&sorter->ranking, sorter->listed);
        if (count == 0)
            return true;
        size_t longest = keys_derive_parts(&sorter->keys, key, sorter->records, sorter->listed,
                                           count, limit, sorter->parts);
        if (longest == SIZE_MAX)
            return false;
        refine(sorter, sorter->parts, size_min(shared, longest), false);
        if (longest < limit)
            break;
    }
    if (is_collated(order, key))
        collate_ties(sorter, key);
    return !job_failed(sorter->job);
}

static void drop_excluded(struct sorter *sorter)
{
    struct ranking *ranking = &sorter->ranking;
    size_t kept = 0;
    size_t kept_before_group = 0;
    bool excluded = false;
    for (size_t rank = 0; rank < ranking->count; rank++) {
        bool tied = sorter_repeats(sorter, rank);
        excluded |= sorter_record(sorter, rank).copies == EXCLUDED;
        bitmap_put(ranking->tied, kept, tied);
        ranking->indices[kept++] = ranking->indices[rank];
        if (!tied) {
            kept = kept_before_group = excluded ? kept_before_group : kept;
            excluded = false;
        }
    }
    ranking_truncate(ranking, kept);
}

static void list_records(const struct chain *chain, struct records records)
{
    size_t count = 0;
    for (const struct block *block = chain->first; block; block = block->next) {
        struct block_reader reader = block_read(block, records.positions != NULL);
        count += block_list(&reader, records, count, BUCKET_MOST_WORDS);
    }
}

/* Each step of the listing waits for the size before, so making entries meanwhile costs little. */
static inline __attribute__((always_inline)) void
list_and_enter(const struct chain *chain, struct word *words, uint64_t *copies, struct entering to)
{
    size_t index = 0;
    for (const struct block *block = chain->first; block; block = block->next) {
        for (struct block_reader reader = block_read(block, false); block_has_more(&reader);
             index++) {
            struct record record = block_next(&reader);
            words[index] = record.word;
            if (copies)
                copies[index] = record.copies;
            ranking_enter(to, index, record.word);
        }
    }
}

static __attribute__((noinline)) void list_bucket(struct sorter *sorter,
                                                  const struct bucket *bucket)
{
    const struct order *order = sorter->keys.order;
    struct records records = sorter->records;
    struct ranking *ranking = &sorter->ranking;
    ranking_start(ranking, (size_t)bucket->chain.words);
    if (!order->plain || order->positions || bucket->shared > 0 || sorter->job->has_zeros ||
        ranking->had_runs)
        list_records(&bucket->chain, records);
    else if (records.copies)
        list_and_enter(&bucket->chain, records.words, records.copies,
                       ranking_begin_entering(ranking));
    else
        list_and_enter(&bucket->chain, records.words, NULL, ranking_begin_entering(ranking));
}

/* Keys of more than this are those of long lines, which the next bucket may not have. */
#define KEPT_TEXT (2 * MIB)

bool sorter_sort(struct sorter *sorter, const struct bucket *bucket, size_t depth)
{
    const struct order *order = sorter->keys.order;
    if (!reserve(sorter, &bucket->chain))
        return false;
    list_bucket(sorter, bucket);
    size_t settled = bucket->chain.has_exclusions ? 0 : size_min(bucket->settled, depth - 1);
    for (size_t i = settled; i < depth; i++) {
        if (order->plain)
            refine(sorter, sorter->records.words, bucket->shared, i + 1 == depth);
        else if (!sort_by_key(sorter, &order->keys[i], i == 0 ? bucket->shared : 0))
            return false;
        if (bucket->chain.has_exclusions && i + 1 == order->grouping)
            drop_excluded(sorter);
    }
    if (sorter->keys.text.buffer.capacity + sorter->keys.fields[0].capacity > KEPT_TEXT)
        keys_shrink(&sorter->keys);
    return true;
}
