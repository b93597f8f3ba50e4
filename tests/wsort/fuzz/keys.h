/* The fuzz target for keys. It aborts where wsort and the model differ. */
#ifndef TESTS_FUZZ_KEYS_H
#define TESTS_FUZZ_KEYS_H

#include <stddef.h>
#include <stdint.h>

int fuzz_keys(const uint8_t *data, size_t size);

#endif
