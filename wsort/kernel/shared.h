/* What the kernel files share among themselves. */
#ifndef WSORT_KERNEL_SHARED_H
#define WSORT_KERNEL_SHARED_H

#include <string.h>

#include "kernel/kernel.h"
#include "kernel/sixteen.h"

extern const struct kernel kernel_portable, kernel_sse2, kernel_avx2, kernel_avx512;

bool portable_supported(void);

void portable_make_heads(const struct word *strings, size_t count, size_t skipped,
                         struct head *heads);

/* A head fills a vector of AVX2, so the wider kernel borrows this. */
void avx2_make_heads(const struct word *strings, size_t count, size_t skipped, struct head *heads);

/* Gathers are slower than plain loads, so the wider kernels borrow this. */
void sse2_search(const struct forest *forest, const uint64_t *keys, size_t count, uint16_t *leaves);

/* glibc has asked the processor already. Asking again is slow in a virtual machine. */
#if defined __x86_64__ && __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#endif
#ifdef CPU_FEATURE_ACTIVE
#define PROCESSOR_HAS(glibc_name, gcc_name) CPU_FEATURE_ACTIVE(glibc_name)
#else
#define PROCESSOR_HAS(glibc_name, gcc_name) __builtin_cpu_supports(gcc_name)
#endif

/* Each kernel file defines TARGET as the attribute that names its instruction set. */
#define INLINE static inline __attribute__((always_inline)) TARGET

#ifdef __x86_64__
/* C leaves the builtin undefined for 0. This is tzcnt, which older processors take for bsf. */
static inline size_t count_trailing_zeros(uint64_t bits)
{
    size_t count;
    __asm__("rep; bsfq %1, %0" : "=r"(count) : "r"(bits) : "cc");
    return count;
}
#endif

/* The drop_bits of fields.inc, for the kernels that lack pdep. */
static inline uint64_t drop_bits_one_by_one(uint64_t bits, size_t count)
{
    for (; count > 0; count--)
        bits &= bits - 1;
    return bits;
}

/* The partition_lanes of quicksort.inc for one entry at a time. */
static inline __attribute__((always_inline)) size_t
partition_one(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    uint64_t entry = *from;
    *low = high[-1] = entry;
    return entry <= pivot;
}

#endif
