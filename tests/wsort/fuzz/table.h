/* The fuzz target for CSV. It aborts where wsort and the model differ. */
#ifndef TESTS_FUZZ_TABLE_H
#define TESTS_FUZZ_TABLE_H

#include <stddef.h>
#include <stdint.h>

int fuzz_table(const uint8_t *data, size_t size);

#endif
