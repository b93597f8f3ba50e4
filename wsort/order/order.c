#include "order/order.h"

#include "order/collation.h"
#include "order/random.h"

#include <string.h>

static void add_key(struct order *order, unsigned flags)
{
    order->keys[order->count++] = whole_line_key(flags);
}

bool order_prepare(struct order *order, const struct options *options)
{
    static const struct alphabet unneeded;
    bool has_keys = options->key_count > 0 || options->fold || options->csv;
    *order = (struct order){
        .count = options->key_count,
        .unique = options->unique,
        .reverse = options->reverse,
        .csv = options->csv,
        .separator = options->separator,
        .kernel = options->kernel,
        .alphabet = has_keys || options->collate ? alphabet_load(options) : &unneeded,
    };
    memcpy(order->keys, options->keys, options->key_count * sizeof *order->keys);
    unsigned direction = options->reverse ? KEY_REVERSE : 0;
    if (has_keys && order->count == 0)
        add_key(order, direction | (options->fold ? KEY_FOLD : 0));
    order->grouping = size_max(order->count, 1);

    bool has_last_resort = !has_keys || !(options->stable || options->unique);
    if (has_last_resort)
        add_key(order, direction | KEY_RECORD);
    order->compared = order->count;
    /* --debug must see each word whole, which a bucket's common prefix would not let it. */
    order->plain = !has_keys && !order->alphabet->collates && !options->debug;

    /* As in GNU sort, records that collate as equal are not compared by their bytes. Under -u, the
     * position only picks the first of a group, which needs no key. */
    order->positions = !has_last_resort || order->alphabet->collates || options->keep_order;
    if (order->positions && !order->unique)
        add_key(order, KEY_POSITION);
    for (const struct sort_key *key = order->keys; key < order->keys + order->grouping; key++)
        order->copies_fields |= !order->plain && !is_collated(order, key);
    return random_prepare(order, options->random_source);
}

struct order order_for_second_pass(const struct order *first, bool by_count)
{
    struct order order = *first;
    order.keys[0] =
        whole_line_key(by_count ? KEY_COPIES | (order.reverse ? 0 : KEY_REVERSE) : KEY_POSITION);
    memcpy(order.keys + 1, first->keys, first->grouping * sizeof *order.keys);
    order.count = order.compared = order.grouping = 1 + first->grouping;
    order.plain = false;
    order.positions = !by_count;
    return order;
}

/* A splitter holds the parts of all keys, and each may be twice as long as the record. Only one
 * field is copied at a time, or two for strcoll. */
size_t order_growth(const struct order *order)
{
    size_t growth = order->plain ? 0 : 1 + 2 * order->grouping;
    for (size_t i = 0; i < order->count; i++)
        if (order->keys[i].flags & KEY_RANDOM && order->alphabet->collates)
            growth = size_max(growth, 1 + TRANSFORM_GROWTH);
    return growth;
}
