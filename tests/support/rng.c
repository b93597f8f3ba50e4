/* The generator is SplitMix64. */
#include "rng.h"

#include <criterion/criterion.h>
#include <criterion/hooks.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static unsigned long long run_seed(void)
{
    const char *text = getenv("TEST_SEED");
    return text ? strtoull(text, NULL, 0) : 0;
}

/* Hooks run in Criterion's own process, so the seed is printed even when a test crashes. */
ReportHook(PRE_ALL)(struct criterion_test_set *tests)
{
    (void)tests;
    char fresh[32];
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    snprintf(fresh, sizeof fresh, "%ld", (long)now.tv_nsec);
    setenv("TEST_SEED", fresh, 0);
}

ReportHook(POST_ALL)(struct criterion_global_stats *stats)
{
    if (stats->tests_failed > 0)
        fprintf(stderr, "To repeat this run, set TEST_SEED=%llu\n", run_seed());
}

struct rng rng_start(uint64_t stream)
{
    struct rng mixer = {stream};
    return (struct rng){run_seed() ^ rng_next(&mixer)};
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
