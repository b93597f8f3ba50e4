/* The generator is SplitMix64. */
#include "rng.h"

#include "suite.h"

struct rng rng_start(uint64_t stream)
{
    struct rng mixer = {stream};
    return (struct rng){suite_seed() ^ rng_next(&mixer)};
}

uint64_t rng_next(struct rng *rng)
{
    rng->state += 0x9e3779b97f4a7c15;
    uint64_t bits = rng->state;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
}

size_t rng_below(struct rng *rng, size_t bound)
{
    return (size_t)(rng_next(rng) % bound);
}
