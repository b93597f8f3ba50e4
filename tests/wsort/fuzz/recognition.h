/* What must hold of wsort's guesses at an input's type, whatever the bytes are. */
#ifndef TESTS_FUZZ_RECOGNITION_H
#define TESTS_FUZZ_RECOGNITION_H

#include "job/options.h"
#include "support/bytes.h"

/* `head` is at most HEAD_SIZE bytes. Aborts at a fault. */
void check_recognition(const struct options *options, struct bytes head);

#endif
