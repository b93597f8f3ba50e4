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
}

static struct word text_from(const struct keys *keys, size_t start)
{
    return (struct word){keys->text.buffer.text + start, keys->text.used - start};
}

/* ---- Prefix keys */

/* The collated field with which a prefix key ends. `key` is NULL if it ends otherwise. */
struct open_end {
    const struct sort_key *key;
    size_t weights_start, weights_end, rank;
};

static bool append_rank(struct keys *keys, const struct sort_key *key, size_t rank)
{
    unsigned char *start = key_text_room(&keys->text, 2 * SIZE_DIGITS);
    if (!start)
        return false;
    unsigned char *end = part_put_integer(start, rank);
    if (is_inverted(keys->order, key))
        invert_bytes(start, end);
    key_text_advance(&keys->text, end);
    return true;
}

static inline bool append_prefix_key(struct keys *keys, const struct key_extent *extent,
                                     struct record record, struct open_end *open)
{
    const struct order *order = keys->order;
    struct key_text *text = &keys->text;
    size_t first = text->used;
    for (const struct sort_key *key = order->keys; key < order->keys + extent->depth; key++) {
        size_t start = text->used;
        if (!part_append(text, keys->fields, order, key, &record, extent->limit - (start - first)))
            return false;
        if (is_collated(order, key) && text->used - first < extent->limit) {
            size_t rank = ranks_find(&extent->ranks, keys->fields, order, key,
                                     text_from(keys, start), record.word);
            struct open_end end = {key, start, text->used, rank};
            if (rank > 0 && !append_rank(keys, key, rank))
                return false;
            if (!rank_is_exact(rank)) {
                *open = end;
                break;
            }
        }
        if (text->used - first >= extent->limit)
            break;
    }
    text->used = first + size_min(text->used - first, extent->limit);
    return true;
}

bool keys_derive(struct keys *keys, const struct key_extent *extent, struct records records,
                 size_t count, struct word *derived)
{
    struct key_text *text = &keys->text;
    text->used = 0;
    for (size_t i = 0; i < count; i++) {
        size_t start = text->used;
        if (!append_prefix_key(keys, extent, record_at(records, i), &(struct open_end){0}))
            return false;
        derived[i].size = text->used - start;
    }
    /* The pointers are set last, because the text may have moved as it grew. */
    const char *at = text->buffer.text;
    for (size_t i = 0; i < count; at += derived[i++].size)
        derived[i].text = at;
    return true;
}

bool keys_extend(struct keys *keys, struct key_extent *extent, struct record record)
{
    struct open_end end = {0};
    keys->text.used = 0;
    if (!append_prefix_key(keys, extent, record, &end) || !end.key)
        return false;
    keys->text.used = end.weights_end;
    return ranks_add(keys->text.buffer.job, &extent->ranks, end.key,
                     text_from(keys, end.weights_start),
                     field_find(keys->order, end.key, record.word), end.rank);
}

/* ---- Single keys */

static bool is_compared_as_it_is(const struct order *order, const struct sort_key *key)
{
    return !(key->flags & KEY_KINDS) && !is_collated(order, key) && field_is_value(order, key);
}

size_t keys_derive_parts(struct keys *keys, const struct sort_key *key, struct records records,
                         const uint16_t *indices, size_t count, size_t limit, struct word *parts)
{
    const struct order *order = keys->order;
    if (is_compared_as_it_is(order, key) && !is_inverted(order, key)) {
        for (size_t i = 0; i < count; i++)
            parts[indices[i]] = field_word(field_find(order, key, records.words[indices[i]]));
        return 0;
    }
    struct key_text *text = &keys->text;
    size_t longest = 0;
    text->used = 0;
    for (size_t i = 0; i < count; i++) {
        struct record record = record_at(records, indices[i]);
        size_t start = text->used;
        if (!part_append(text, keys->fields, order, key, &record, limit))
            return SIZE_MAX;
        parts[indices[i]].size = text->used - start;
        longest = size_max(longest, text->used - start);
    }
    const char *at = text->buffer.text;
    for (size_t i = 0; i < count; at += parts[indices[i++]].size)
        parts[indices[i]].text = at;
    return longest;
}

static int compare_parts(struct keys *keys, const struct sort_key *key, struct word a,
                         struct word b)
{
    struct key_text *text = &keys->text;
    text->used = 0;
    if (!part_append(text, keys->fields, keys->order, key, &(struct record){.word = a}, SIZE_MAX))
        return 0;
    size_t size = text->used;
    if (!part_append(text, keys->fields, keys->order, key, &(struct record){.word = b}, SIZE_MAX))
        return 0;
    return words_compare((struct word){text->buffer.text, size}, text_from(keys, size));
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
