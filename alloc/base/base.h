/* Arithmetic and compiler hints that every layer uses. */
#ifndef ALLOC_BASE_H
#define ALLOC_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)
#define CACHE_LINE ((size_t)64)

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))

/* A reference that no compiler or linker removes, to a function that only a debugger calls. */
#define KEEP_LINKED(function) __asm__ volatile("" : : "r"(function))

/* Fetches a cache line for writing. Compilers make a read of it for x86-64, all of whose processors
 * either have the instruction or ignore it. */
#ifdef __x86_64__
#define PREFETCH_TO_WRITE(address) __asm__("prefetchw %0" : : "m"(*(const char *)(address)))
#else
#define PREFETCH_TO_WRITE(address) __builtin_prefetch(address, 1)
#endif

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline bool is_power_of_two(size_t size)
{
    return size != 0 && (size & (size - 1)) == 0;
}

/* In these three, `alignment` is a power of two. */
static inline size_t round_down(size_t size, size_t alignment)
{
    return size & ~(alignment - 1);
}

static inline size_t round_up(size_t size, size_t alignment)
{
    return round_down(size + alignment - 1, alignment);
}

static inline size_t padding_to(const void *address, size_t alignment)
{
    return -(uintptr_t)address & (alignment - 1);
}

/* Wraps around for an address below `base`, so one comparison tests both ends of a range. */
static inline size_t offset_from(const void *base, const void *address)
{
    return (uintptr_t)address - (uintptr_t)base;
}

#endif
