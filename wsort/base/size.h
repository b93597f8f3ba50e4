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

/* `value`, which may count more than memory holds, brought within the bounds. */
static inline size_t size_clamp(uint64_t value, size_t least, size_t most)
{
    return value > most ? most : size_max((size_t)value, least);
}

/* The largest power of two that is at most `size`, which is not 0. */
static inline size_t size_floor2(size_t size)
{
    return (size_t)1 << (63 - __builtin_clzll(size));
}

#endif
