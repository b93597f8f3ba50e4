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
    /* What the heads leave open is listed first, since a branch on it would be mispredicted. */
    uint16_t open[BATCH_MOST];
    size_t count = 0;
#pragma GCC unroll 4
    for (size_t i = 1, end = batch->count; i < end; i++) {
        open[count] = (uint16_t)i;
        count += !head_precedes(&batch->heads[i - 1], &batch->heads[i]);
    }
    for (size_t i = 0; i < count; i++)
        if (comparator_compare(spare, batch, open[i] - 1U, batch, open[i]) > most)
            return open[i];
    return batch->count;
}
