/* The sizes of things, chosen from the amount of input so that memory stays in proportion to it. */
#ifndef WSORT_PLAN_H
#define WSORT_PLAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* For an input that does not tell its size, such as a pipe. */
#define UNKNOWN_SIZE UINT64_MAX

struct plan {
    unsigned workers;
    size_t buckets;     /* to aim at; a power of two */
    size_t samples;     /* words to choose their splitters from */
    size_t block_size;  /* of the blocks that buckets are made of */
    size_t tally_slots; /* for each worker; a power of two, or 0 for no tally */
    bool huge_pages;
};

struct plan plan_for(uint64_t bytes, unsigned most_workers);

#endif
