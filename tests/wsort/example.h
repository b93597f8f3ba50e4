/* Runs of wsort as rows of a table: arguments and bytes in; bytes, messages and a status out. */
#ifndef TESTS_WSORT_EXAMPLE_H
#define TESTS_WSORT_EXAMPLE_H

#include "support/run.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TIMES10(text) text text text text text text text text text text
#define WORD100 TIMES10("0123456789")
#define WORD101 WORD100 "x"
#define DROPPED(place) "wsort: " place ": word of more than 100 bytes dropped*\n"

struct example {
    const char *name;
    struct run run;
    struct bytes files[2]; /* written as "one" and "two" */
    struct bytes output;
    const char *errors; /* a glob for each line; NULL for silence */
    int status;
};

/* An example that reads standard input alone, and holds for a file and for a pipe. */
struct filter {
    const char *name;
    struct bytes input, output;
    const char *flags[4];
    const char *errors;
    int status;
};

/* Returns the run's peak memory. */
size_t check_example(const struct example *example);
void check_examples(const struct example *examples, size_t count);

void check_filter(const struct filter *filter);
void check_filters(const struct filter *filters, size_t count);

#endif
