/*
 * Seeded random numbers in integer arithmetic, the same on every processor.
 *
 * C leaves the order of a call's arguments and of most operands open, so never draw twice in one
 * expression: another compiler would make another list.
 */
#ifndef DATA_RANDOM_H
#define DATA_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

/* SplitMix64. Any state is a good seed, neighbouring ones too. */
static inline uint64_t random_next(struct random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static inline uint32_t random_below(struct random *random, uint32_t bound)
{
    return (uint32_t)((random_next(random) >> 32) * bound >> 32);
}

static inline bool random_percent(struct random *random, uint32_t percent)
{
    return random_below(random, 100) < percent;
}

/* Below bound, small values more often: the first tenth gets a third of the draws. */
static inline uint32_t random_skewed(struct random *random, uint32_t bound)
{
    return random_below(random, random_below(random, bound) + 1);
}

/* A rank from 1 to 2^octaves - 1 by Zipf's law: each doubling of the rank is as likely. */
static inline uint32_t random_zipf(struct random *random, uint32_t octaves)
{
    uint32_t first = UINT32_C(1) << random_below(random, octaves);
    return first + random_below(random, first);
}

#endif
