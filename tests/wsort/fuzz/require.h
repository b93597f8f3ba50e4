/* How a fuzz target fails. */
#ifndef TESTS_FUZZ_REQUIRE_H
#define TESTS_FUZZ_REQUIRE_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Standard error is left to wsort's notes, which the fuzzer discards. */
#define REQUIRE(condition) require(condition, #condition, __FILE__, __LINE__)

static inline void require(bool holds, const char *condition, const char *file, int line)
{
    if (holds)
        return;
    dprintf(STDOUT_FILENO, "%s:%d: not true: %s\n", file, line, condition);
    abort();
}

#endif
