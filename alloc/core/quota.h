/* An arena's limit, which covers its descendants too. They charge it without the arena's lock. */
#ifndef ALLOC_QUOTA_H
#define ALLOC_QUOTA_H

#include "base/base.h"

#include <stdatomic.h>

/* NULL is no limit. */
struct quota {
    size_t limit;
    atomic_size_t used;
    struct quota *parent; /* the nearest ancestor's, whose limit is higher */
};

/* Takes bytes off each quota from `quota` up to but without `end`. */
static inline void quota_refund_until(struct quota *quota, const struct quota *end, size_t bytes)
{
    for (; quota != end; quota = quota->parent)
        atomic_fetch_sub_explicit(&quota->used, bytes, memory_order_relaxed);
}

static inline void quota_refund(struct quota *quota, size_t bytes)
{
    quota_refund_until(quota, NULL, bytes);
}

/* Charges the quota and all above it, or none. */
static inline bool quota_charge(struct quota *quota, size_t bytes)
{
    for (struct quota *at = quota; at; at = at->parent) {
        size_t used = atomic_load_explicit(&at->used, memory_order_relaxed);
        do {
            if (bytes > at->limit - used) {
                quota_refund_until(quota, at, bytes);
                return false;
            }
        } while (!atomic_compare_exchange_weak(&at->used, &used, used + bytes));
    }
    return true;
}

/* The most that could be charged just now. */
static inline size_t quota_room(const struct quota *quota)
{
    size_t room = SIZE_MAX;
    for (; quota; quota = quota->parent)
        room = min_size(room, quota->limit - quota->used);
    return room;
}

static inline size_t quota_limit(const struct quota *quota)
{
    return quota ? quota->limit : SIZE_MAX;
}

#endif
