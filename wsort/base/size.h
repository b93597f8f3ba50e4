/* Arithmetic on sizes. */
#ifndef WSORT_SIZE_H
#define WSORT_SIZE_H

#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

static inline size_t size_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* Clamps a 64-bit value, which may be too large for a size_t, to the bounds. */
static inline size_t size_clamp(uint64_t value, size_t least, size_t most)
{
    return value > most ? most : size_max((size_t)value, least);
}

/* Returns the largest power of two that is at most `size`, which must not be 0. */
static inline size_t size_floor2(size_t size)
{
    return (size_t)1 << (63 - __builtin_clzll(size));
}

#endif
