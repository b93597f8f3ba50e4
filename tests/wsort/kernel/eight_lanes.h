/* The sort of the AVX-512 kernel on the compiler's generic vectors, which any processor can run. */
#ifndef TESTS_WSORT_EIGHT_LANES_H
#define TESTS_WSORT_EIGHT_LANES_H

#include "kernel/kernel.h"

/* It has only a name and sort_groups. */
extern const struct kernel kernel_eight_lanes;

#endif
