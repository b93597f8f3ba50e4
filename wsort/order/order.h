/*
 * The order of the output, as a list of keys. A later key decides only between records that all
 * earlier ones find equal. The keys that the user gave come first, then GNU sort's last resort,
 * which is the whole record, and then the position in the input.
 *
 * Everything is sorted upwards. Under -r the result is written backwards.
 */
#ifndef WSORT_ORDER_H
#define WSORT_ORDER_H

#include "job/options.h"
#include "order/alphabet.h"

struct order {
    /* Two keys may follow the user's, or a second pass may put one before them. */
    struct sort_key keys[SORT_KEYS_MOST + 2];
    size_t grouping; /* the leading keys by which -u and --without find records equal */
    size_t compared; /* those that -c and -m compare, which are all but the position */
    size_t count;

    bool plain;         /* the only key is the whole record, by its bytes */
    bool copies_fields; /* some part may be as long as its field */
    bool positions;     /* records carry their position in the input */
    bool unique, reverse;

    /* How a record is divided. In CSV, the header settles the separator and the keys' columns. */
    bool csv;
    int separator; /* -1: fields start at blanks */

    const struct kernel *kernel;
    const struct alphabet *alphabet;
    unsigned char seed[16]; /* for -R */
};

/* Also loads what the keys need: the user's locale for --collate, and the seed for -R. If it
 * returns false, it has said why. */
bool order_prepare(struct order *order, const struct options *options);

/* Puts the copies, the most first, or else the position before the keys. It is for records that are
 * all different in the first order. */
struct order order_for_second_pass(const struct order *first, bool by_count);

/* Returns how many times its own size a long record may take beside it while it is compared. */
size_t order_growth(const struct order *order);

static inline bool is_collated(const struct order *order, const struct sort_key *key)
{
    return order->alphabet->collates && !(key->flags & KEY_KINDS);
}

static inline bool is_inverted(const struct order *order, const struct sort_key *key)
{
    return (bool)(key->flags & KEY_REVERSE) != order->reverse;
}

#endif
