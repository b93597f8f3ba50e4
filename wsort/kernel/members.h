/* What the kernel files share among themselves. */
#ifndef WSORT_KERNEL_MEMBERS_H
#define WSORT_KERNEL_MEMBERS_H

#include "kernel/kernel.h"

extern const struct kernel kernel_portable, kernel_sse2, kernel_avx2, kernel_avx512;

/* SSE2 cannot compare 64-bit numbers, so its kernel borrows these. */
bool portable_supported(void);
void portable_sort_runs(uint64_t *entries, uint64_t *scratch, const uint16_t *edges, size_t runs);
struct ties portable_find_ties(const uint64_t *entries, uint64_t wanted);

/* Each kernel file defines TARGET as the attribute that names its instruction set. */
#define INLINE static inline __attribute__((always_inline)) TARGET

#endif
