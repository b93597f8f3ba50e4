/* The fuzz target for heapview's script parser. It aborts on a fault. */
#ifndef HEAPVIEW_FUZZ_TARGET_H
#define HEAPVIEW_FUZZ_TARGET_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
