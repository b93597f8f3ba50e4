#include "order/comparator.h"

/* Few neighbours agree in more of their keys than this. */
enum { PREFIX_KEY_BYTES = 64 };

static const struct word *prefix_keys(const struct comparator *batch)
{
    return batch->keys.order->plain ? batch->words : batch->prefix_keys;
}

bool comparator_prepare(struct comparator *batch)
{
    const struct order *order = batch->keys.order;
    const struct key_extent extent = {order->compared, PREFIX_KEY_BYTES, .whole = true};
    size_t count = batch->count;
    keys_shrink(&batch->keys);
    if (!order->plain &&
        !keys_derive(&batch->keys, &extent, (struct records){.words = batch->words}, count,
                     batch->prefix_keys))
        return false;
    order->kernel->make_heads(prefix_keys(batch), count, 0, batch->heads);
    for (size_t i = 0; order->reverse && i < count; i++)
        for (size_t limb = 0; limb < 4; limb++)
            batch->heads[i].limbs[limb] ^= UINT64_MAX;
    return true;
}

static int in_output(const struct order *order, int difference)
{
    return order->reverse ? (difference < 0) - (difference > 0) : difference;
}

int compare_words(struct keys *spare, struct word a, struct word b)
{
    return in_output(spare->order, keys_compare(spare, spare->order->compared, a, b));
}

int comparator_compare(struct keys *spare, const struct comparator *a, size_t in_a,
                       const struct comparator *b, size_t in_b)
{
    int difference = words_order(prefix_keys(a)[in_a], prefix_keys(b)[in_b]);
    if (difference != 0 || spare->order->plain)
        return in_output(spare->order, difference);
    return compare_words(spare, a->words[in_a], b->words[in_b]);
}

size_t comparator_find_disorder(const struct comparator *batch, struct keys *spare,
                                struct word before_all, bool strictly)
{
    int most = strictly ? -1 : 0;
    if (before_all.text && compare_words(spare, before_all, batch->words[0]) > most)
        return 0;
    const struct doubt doubt = strictly ? (struct doubt){0} : doubt_in(spare->order);
    const struct head *end = batch->heads + batch->count;
#pragma GCC unroll 4
    for (const struct head *head = batch->heads + 1; head < end; head++) {
        if (__builtin_expect(!is_in_doubt(doubt, head), 1) ? !head_precedes(head, head - 1)
                                                           : head_precedes(head - 1, head))
            continue;
        size_t at = (size_t)(head - batch->heads);
        if (comparator_compare(spare, batch, at - 1, batch, at) > most)
            return at;
    }
    return batch->count;
}
