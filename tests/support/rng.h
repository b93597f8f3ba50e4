/*
 * Random numbers for property tests. Each run of a suite has one seed: TEST_SEED, or else a fresh
 * one. It is printed if any test fails.
 */
#ifndef SUPPORT_RNG_H
#define SUPPORT_RNG_H

#include <stddef.h>
#include <stdint.h>

struct rng {
    uint64_t state;
};

/* A generator from the run's seed. Give each thread a stream of its own. */
struct rng rng_start(uint64_t stream);

uint64_t rng_next(struct rng *rng);

/* From 0 to bound - 1. */
size_t rng_below(struct rng *rng, size_t bound);

#endif
