/* Compares words that stay in their input's order, as -c and -m do. */
#ifndef WSORT_COMPARATOR_H
#define WSORT_COMPARATOR_H

#include "order/key.h"

/* A batch of words, and what makes them quick to compare. */
struct comparator {
    struct keys keys;
    size_t count;
    struct word words[BATCH_MOST];
    struct word prefix_keys[BATCH_MOST]; /* unused in the order of bytes */
    struct head heads[BATCH_MOST]; /* of those; inverted under -r, so they ascend with the output */
};

/* Tells by a head's last byte whether different words could have that head. */
struct doubt {
    unsigned mask, value;
};

static inline struct doubt doubt_in(const struct order *order)
{
    unsigned mask = order->plain ? 0xff : 0;
    return (struct doubt){mask, (order->reverse ? ~LONG_HEAD : LONG_HEAD) & mask};
}

static inline bool is_in_doubt(struct doubt doubt, const struct head *head)
{
    return (head_last_byte(head) & doubt.mask) == doubt.value;
}

/* Call this once `words` and `count` are filled in. Returns false if memory has run out. */
bool comparator_prepare(struct comparator *batch);

/* Compares as strcmp does, in the order of output. `spare` must not be the keys of a batch. */
int compare_words(struct keys *spare, struct word a, struct word b);

/* Does the same, faster, for words of batches. */
int comparator_compare(struct keys *spare, const struct comparator *a, size_t in_a,
                       const struct comparator *b, size_t in_b);

/* Returns the index of the first word that does not follow the one before it, or the batch's count.
 * If `strictly`, an equal word does not. The text of `before_all` is NULL if there is none. */
size_t comparator_find_disorder(const struct comparator *batch, struct keys *spare,
                                struct word before_all, bool strictly);

#endif
