/* Compares two lines by their keys in the plainest way, in the C locale. */
#ifndef TESTS_FUZZ_KEY_MODEL_H
#define TESTS_FUZZ_KEY_MODEL_H

#include "job/options.h"
#include "support/bytes.h"

/* Gives a negative `order` if `a` is to be written first, and 0 if the keys are equal. Returns
 * false if the order depends on a hash. */
bool key_model_compare(const struct options *options, struct bytes a, struct bytes b, int *order);

#endif
