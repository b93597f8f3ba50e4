#include "example.h"

#include "support/scratch.h"

#include <criterion/criterion.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

static size_t count_lines(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += *text == '\n';
    return count;
}

size_t check_example(const struct example *example)
{
    scratch_write("one", example->files[0]);
    scratch_write("two", example->files[1]);
    struct outcome got = run_wsort(example->run);
    const char *errors = example->errors ? example->errors : "";

    cr_expect_eq(got.status, example->status, "%s: status %d", example->name, got.status);
    bytes_expect(got.out, example->output, example->name);
    cr_expect(fnmatch(errors, got.err.data, 0) == 0 &&
                  count_lines(got.err.data) == count_lines(errors),
              "%s: standard error is\n%s\nbut should be\n%s", example->name, got.err.data, errors);
    outcome_free(&got);
    return got.peak;
}

void check_examples(const struct example *examples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        check_example(&examples[i]);
}

void check_filter(const struct filter *filter)
{
    for (enum input_kind via = INPUT_FILE; via <= INPUT_PIPE; via++) {
        char name[200];
        snprintf(name, sizeof name, "%s, from a %s", filter->name,
                 via == INPUT_PIPE ? "pipe" : "file");
        struct example example = {name,
                                  {.input = filter->input, .via = via},
                                  .output = filter->output,
                                  .errors = filter->errors,
                                  .status = filter->status};
        memcpy(example.run.args, filter->flags, sizeof filter->flags);
        check_example(&example);
    }
}

void check_filters(const struct filter *filters, size_t count)
{
    for (size_t i = 0; i < count; i++)
        check_filter(&filters[i]);
}
