/* Lists of every shape, by the contest's rules, against grep and GNU sort. */
#include "kernel/kernel.h"
#include "lists.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

static const char *any_kernel(struct rng *rng)
{
    const struct kernel *kernel;
    size_t count = 1;
    while (kernels[count])
        count++;
    do
        kernel = kernels[rng_below(rng, count)];
    while (!kernel->supported());
    return kernel->name;
}

static void check(struct rng *rng, const char *name, struct bytes list, struct bytes expected)
{
    static const char *const threads[] = {"1", "2", "3", "16"};
    for (enum input_kind via = INPUT_FILE; via <= INPUT_PIPE; via++) {
        struct run run = {
            .args = {"--kernel", any_kernel(rng), "--parallel", threads[rng_below(rng, 4)],
                     "--allocator", rng_below(rng, 2) ? "mutex" : "per-thread", "--raw"},
            .input = list,
            .via = via,
        };
        char what[200];
        snprintf(what, sizeof what, "%s, %zu bytes, from a %s, %s, %s threads, %s", name, list.size,
                 via == INPUT_PIPE ? "pipe" : "file", run.args[1], run.args[3], run.args[5]);
        struct outcome got = run_wsort(run);
        cr_expect_eq(got.status, 0, "%s: %s", what, got.err.data);
        bytes_expect(got.out, expected, what);
        outcome_free(&got);
    }
}

static void check_shapes(size_t least, size_t most)
{
    struct rng rng = rng_start(least);
    for (const struct shape *shape = shapes; shape < shapes + shape_count; shape++) {
        struct bytes list = make_list(&rng, shape, least + rng_below(&rng, most - least));
        struct outcome sorted =
            run_program("sh", (struct run){.args = {"-c", "grep -aPx '.{1,100}' | sort"},
                                           .env = {"LC_ALL=C"},
                                           .input = list});
        cr_assert(sorted.status == 0 && sorted.err.size == 0, "%s", sorted.err.data);
        check(&rng, shape->name, list, sorted.out);
        check(&rng, shape->name, sorted.out, sorted.out);
        outcome_free(&sorted);
        free(list.data);
    }
}

Test(shapes, within_one_bucket)
{
    check_shapes(1, 60000);
}

Test(shapes, in_a_few_buckets)
{
    check_shapes(60000, 600000);
}

Test(shapes, large_enough_to_be_split_again)
{
    check_shapes(2500000, 4000000);
}
