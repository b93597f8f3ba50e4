#include "order/key.h"

#include "order/collation.h"

/* The usual size has room for the keys of a batch or a typical bucket, so only long lines wait. */
#define USUAL_TEXT (512 * KIB)

struct keys keys_start(struct job *job, const struct order *order, pthread_mutex_t *growth_lock)
{
    struct buffer small = {job, .usual = 4 * KIB};
    struct buffer text = {job, growth_lock ? USUAL_TEXT : 32 * KIB, growth_lock, NULL, 0};
    return (struct keys){order, .text.buffer = text, .fields = {small, small}};
}

void keys_shrink(struct keys *keys)
{
    buffer_shrink(&keys->fields[0]);
    buffer_shrink(&keys->fields[1]);
    buffer_shrink(&keys->text.buffer);
}

void keys_free(struct keys *keys)
{
    buffer_free(&keys->fields[0]);
    buffer_free(&keys->fields[1]);
    buffer_free(&keys->text.buffer);
    job_free(keys->text.buffer.job, keys->cache);
    keys->cache = NULL;
}

static struct word text_at(const struct keys *keys, struct key_span span)
{
    return (struct word){keys->text.buffer.text + span.start, span.size};
}

static void gather_fields(const struct order *order, const struct sort_key *key,
                          struct records records, const uint16_t *indices, size_t count,
                          struct word *fields)
{
    for (size_t i = 0; i < count; i++)
        fields[i] = records.words[indices[i]];
    fields_find(order, key, fields, count);
}

/* Appends the listed records' parts to the batch, and leaves any fields in `fields`. */
static bool append_parts(struct keys *keys, const struct sort_key *key, struct records records,
                         const uint16_t *indices, struct key_batch batch, struct word *fields)
{
    const struct order *order = keys->order;
    if (!(key->flags & (KEY_POSITION | KEY_COPIES))) {
        gather_fields(order, key, records, indices, batch.count, fields);
        return parts_append(&keys->text, keys->fields, order, key, fields, batch);
    }
    const uint64_t *all = key->flags & KEY_COPIES ? records.copies : records.positions;
    uint64_t integers[BATCH_MOST];
    for (size_t i = 0; i < batch.count; i++)
        integers[i] = all ? all[indices[i]] : 1;
    return parts_append_integers(&keys->text, integers, is_inverted(order, key), batch);
}

/* ---- Prefix keys */

/* They are derived one part at a time, for all records whose keys are still open. */
struct derivation {
    struct key_span keys[BATCH_MOST]; /* by record */

    size_t count; /* of the open ones, which the other arrays hold */
    uint16_t indices[BATCH_MOST];
    struct key_span spans[BATCH_MOST];
    size_t part_offsets[BATCH_MOST]; /* in the key */
    struct word fields[BATCH_MOST];
    uint64_t ranks[BATCH_MOST];
};

static struct word last_part(const struct keys *keys, const struct derivation *open, size_t i)
{
    return word_from(text_at(keys, open->spans[i]), open->part_offsets[i]);
}

/* Notes a key as it stands, and moves it to the place `kept` among the open ones. */
static inline void move_key(struct derivation *open, size_t i, size_t kept)
{
    open->spans[kept] = open->keys[open->indices[i]] = open->spans[i];
    open->indices[kept] = open->indices[i];
}

static void close_unknown(const struct keys *keys, const struct key_extent *extent, bool all_known,
                          struct derivation *open)
{
    const struct ranks ranks = extent->ranks;
    size_t kept = 0;
    for (size_t i = 0; i < open->count; i++) {
        bool goes_on = (open->spans[i].size < extent->limit) &
                       (all_known || ranks_have(&ranks, last_part(keys, open, i)));
        move_key(open, i, kept);
        open->part_offsets[kept] = open->part_offsets[i];
        open->fields[kept] = open->fields[i];
        kept += goes_on;
    }
    open->count = kept;
}

static bool append_ranks(struct keys *keys, const struct key_extent *extent,
                         const struct sort_key *key, struct derivation *open)
{
    for (size_t i = 0; i < open->count; i++)
        // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): append_parts has set the field
        open->ranks[i] = ranks_find(&extent->ranks, keys->cache, keys->fields, keys->order, key,
                                    last_part(keys, open, i), open->fields[i]);
    if (!parts_append_integers(&keys->text, open->ranks, is_inverted(keys->order, key),
                               (struct key_batch){open->spans, open->count, extent->limit}))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < open->count; i++) {
        move_key(open, i, kept);
        kept += rank_is_exact(open->ranks[i]) & (open->spans[i].size < extent->limit);
    }
    open->count = kept;
    return true;
}

/* Derives the keys of `count` records from `first` on. Returns the last key of the order that it
 * has used, or NULL for a failure. */
static const struct sort_key *derive(struct keys *keys, const struct key_extent *extent,
                                     struct records records, size_t first, size_t count,
                                     struct derivation *open)
{
    const struct order *order = keys->order;
    open->count = count;
    for (size_t i = 0; i < count; i++) {
        open->indices[i] = (uint16_t)(first + i);
        open->spans[i] = (struct key_span){0};
    }
    for (const struct sort_key *key = order->keys;; key++) {
        bool is_last = key + 1 == order->keys + extent->depth;
        for (size_t i = 0; i < open->count; i++)
            open->part_offsets[i] = open->spans[i].size;
        if (!append_parts(keys, key, records, open->indices,
                          (struct key_batch){open->spans, open->count, extent->limit},
                          open->fields))
            return NULL;
        bool collated = is_collated(order, key);
        close_unknown(keys, extent, !collated && (is_last || extent->whole), open);
        if (collated && !append_ranks(keys, extent, key, open))
            return NULL;
        if (is_last || open->count == 0)
            return key;
    }
}

/* A key that goes on is copied to the end of the text. Keys that may be longer than this are
 * therefore derived one after another, so that each is there already. */
enum { LONGEST_COPIED = 256 };

bool keys_derive(struct keys *keys, const struct key_extent *extent, struct records records,
                 size_t count, struct word *derived)
{
    struct derivation derivation;
    size_t step = extent->limit > LONGEST_COPIED ? 1 : count;
    keys->text.used = 0;
    for (size_t first = 0; first < count; first += step)
        if (!derive(keys, extent, records, first, step, &derivation))
            return false;
    for (size_t i = 0; i < count; i++)
        derived[i] = text_at(keys, derivation.keys[i]);
    return true;
}

bool keys_extend(struct keys *keys, struct key_extent *extent, struct record record)
{
    struct job *job = keys->text.buffer.job;
    struct records alone = {&record.word, &record.position, &record.copies};
    struct derivation one;
    keys->text.used = 0;
    const struct sort_key *key = derive(keys, extent, alone, 0, 1, &one);
    if (!key || one.count > 0 || one.keys[0].size == extent->limit)
        return false;
    struct word part = last_part(keys, &one, 0);
    if (!is_collated(keys->order, key))
        return ranks_add_part(job, &extent->ranks, part);

    /* A rank may follow the weights, so they are derived again without it. */
    struct key_span weights = {0};
    keys->text.used = 0;
    if (!append_parts(keys, key, alone, one.indices, (struct key_batch){&weights, 1, SIZE_MAX},
                      one.fields))
        return false;
    // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): append_parts has set the field
    return ranks_add_field(job, &extent->ranks, key, text_at(keys, weights), one.fields[0],
                           weights.size < part.size ? (size_t)one.ranks[0] : 1);
}

/* ---- Single keys */

static bool is_compared_as_it_is(const struct order *order, const struct sort_key *key)
{
    return !(key->flags & KEY_KINDS) && !is_collated(order, key) && field_is_value(order, key);
}

void keys_find_fields(const struct order *order, const struct sort_key *key, struct records records,
                      const uint16_t *indices, size_t count, struct word *fields)
{
    struct word found[BATCH_MOST];
    for (size_t size; (size = size_min(count, BATCH_MOST)) > 0; indices += size, count -= size) {
        gather_fields(order, key, records, indices, size, found);
        for (size_t i = 0; i < size; i++)
            fields[indices[i]] = found[i];
    }
}

size_t keys_derive_parts(struct keys *keys, const struct sort_key *key, struct records records,
                         const uint16_t *indices, size_t count, size_t limit, struct word *parts)
{
    if (is_compared_as_it_is(keys->order, key) && !is_inverted(keys->order, key)) {
        keys_find_fields(keys->order, key, records, indices, count, parts);
        return 0;
    }
    struct key_span spans[BATCH_MOST];
    struct word fields[BATCH_MOST];
    size_t longest = 0;
    keys->text.used = 0;
    for (size_t first = 0; first < count; first += BATCH_MOST) {
        struct key_batch batch = {spans, size_min(count - first, BATCH_MOST), limit};
        memset(spans, 0, batch.count * sizeof *spans);
        if (!append_parts(keys, key, records, indices + first, batch, fields))
            return SIZE_MAX;
        for (size_t i = 0; i < batch.count; i++) {
            parts[indices[first + i]].size = spans[i].size;
            longest = size_max(longest, spans[i].size);
        }
    }
    const char *at = keys->text.buffer.text;
    for (size_t i = 0; i < count; at += parts[indices[i++]].size)
        parts[indices[i]].text = at;
    return longest;
}

static int compare_parts(struct keys *keys, const struct sort_key *key, struct word a,
                         struct word b)
{
    struct word fields[] = {a, b};
    struct key_span spans[2] = {0};
    fields_find(keys->order, key, fields, 2);
    keys->text.used = 0;
    if (!parts_append(&keys->text, keys->fields, keys->order, key, fields,
                      (struct key_batch){spans, 2, SIZE_MAX}))
        return 0;
    return words_compare(text_at(keys, spans[0]), text_at(keys, spans[1]));
}

static int compare_by(struct keys *keys, const struct sort_key *key, struct word a, struct word b)
{
    const struct order *order = keys->order;
    if (!is_collated(order, key) && !is_compared_as_it_is(order, key))
        return compare_parts(keys, key, a, b);
    bool inverted = is_inverted(order, key);
    struct field left = field_find(order, key, inverted ? b : a);
    struct field right = field_find(order, key, inverted ? a : b);
    return is_collated(order, key) ? collation_compare(keys->fields, order, key, left, right)
                                   : words_compare(field_word(left), field_word(right));
}

int keys_compare(struct keys *keys, size_t depth, struct word a, struct word b)
{
    int difference = 0;
    if (!words_equal(a, b))
        for (size_t i = 0; difference == 0 && i < depth; i++)
            difference = compare_by(keys, &keys->order->keys[i], a, b);
    return difference;
}

size_t keys_count_equal(struct keys *keys, struct record a, struct record b)
{
    const struct sort_key *first = keys->order->keys;
    const struct sort_key *key = first;
    while (key < first + keys->order->count && !(key->flags & KEY_POSITION) &&
           (key->flags & KEY_COPIES ? a.copies == b.copies
                                    : compare_by(keys, key, a.word, b.word) == 0))
        key++;
    return (size_t)(key - first);
}
