/* Lists laid out to take wsort's longest ways, under --lines, against GNU sort. */
#include "example.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* `script` writes the list. Returns how many buckets had to be split again. */
static long check_list(const char *script, const char *flags)
{
    char whole[500];
    snprintf(whole, sizeof whole,
             "{ %s; } >list; \"$@\" --lines --stats %s list >out && sort %s list | cmp - out",
             script, flags, flags);
    struct outcome got = run_wsort((struct run){.env = {"LC_ALL=C"}, .script = whole});
    const char *figure = strstr(got.err.data, "split again");
    cr_assert(got.status == 0 && figure, "%s: %s%s", script, got.out.data, got.err.data);
    long splits = strtol(figure + strlen("split again"), NULL, 10);
    outcome_free(&got);
    return splits;
}

/* Each line shares 13 more bytes with the next, so only every other round of keys settles a tie. */
#define STAIRS(steps)                                                                              \
    "awk 'BEGIN { while (i++ < " steps ") print (s = s \"aaaaaaaaaaaaa\") \"b\" }'"

Test(awkward, staircases_of_shared_prefixes)
{
    cr_expect_eq(check_list(STAIRS("300") "; yes $(printf 'a%.0s' {1..5000}) | head -n 9", ""), 0);
    cr_expect_leq(check_list(STAIRS("1000"), ""), 10);
    cr_expect_leq(check_list(STAIRS("1200"), "-S8M -r"), 20);
}

/* The survey's probes are 64 KiB apart, and so all fall among the lines that start with z. */
Test(awkward, a_period_that_misleads_the_probes_costs_one_more_pass)
{
    const char *script = "awk 'BEGIN { for (i = 0; i < 64 * 4096; i++) printf \"%s%014d\\n\", "
                         "int(i % 4096 / 64) == 32 ? \"z\" : \"a\", i * 7919 % 262147 }'";
    cr_expect_eq(check_list(script, ""), 1);
}

Test(awkward, the_most_lines_that_a_tiny_input_can_have)
{
    check_list("yes '' | head -n 8192", "");
    check_list("yes '' | head -n 8192", "-fs");
}

/* A pipe's words gather in one bucket. */
Test(awkward, as_many_words_as_an_entry_can_index_and_one_more)
{
    check_example(
        &(struct example){"a full bucket",
                          {.script = "for last in 165536 165537; do seq $last -1 100001 | \"$@\" | "
                                     "cmp - <(seq 100001 $last) || exit; done"},
                          .status = 0});
}
