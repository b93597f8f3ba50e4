#include "base/checksum.h"

#include <string.h>

/* The lanes are independent sums, so that no multiplication waits for another. */
enum { LANES = 8, STRIPE = LANES * sizeof(uint64_t) };

/* This is one-to-one in each argument, so a change within one 64-bit word always shows. */
static inline uint64_t mix(uint64_t sum, uint64_t word)
{
    sum = (sum + word) * 0x9e3779b97f4a7c15; /* 2^64 over the golden ratio; odd */
    return sum << 29 | sum >> 35;
}

static inline void add_stripe(uint64_t lanes[LANES], const char *stripe)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < LANES; i++) {
        uint64_t word;
        memcpy(&word, stripe + i * sizeof word, sizeof word);
        lanes[i] = mix(lanes[i], word);
    }
}

uint64_t checksum(const void *bytes, size_t size)
{
    /* A lane of 0 would stay 0 over zero bytes. */
    uint64_t lanes[LANES] = {1, 2, 3, 4, 5, 6, 7, 8};
    const char *at = bytes;
    for (size_t stripes = size / STRIPE; stripes > 0; stripes--, at += STRIPE)
        add_stripe(lanes, at);
    char last[STRIPE] = {0};
    memcpy(last, at, size % STRIPE);
    add_stripe(lanes, last);

    uint64_t sum = size;
#pragma GCC unroll 8
    for (size_t i = 0; i < LANES; i++)
        sum = mix(sum, lanes[i]);
    return sum;
}
