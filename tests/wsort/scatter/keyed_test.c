/* Records keep to the order of their keys on every way that a bucket can take. */
#include "example.h"

#include <criterion/criterion.h>

/* Versions in no order, a third of them one and the same, which gets a bucket of its own. */
#define MAKE_LIST                                                                                  \
    "awk 'BEGIN { for (i = 0; i < 250000; i++) { n = i * 7919 % 100003;"                           \
    "  print i % 3 ? \"lib-\" n % 97 \".\" n \".\" i % 2 : \"lib-50.1.2~rc3\" } }' >list; "

#define AS(feed, peer, counter)                                                                    \
    .env = {"LC_ALL=C"}, .script =                                                                 \
                             MAKE_LIST feed " \"$@\" -V --stats >out 2>stats && <list " peer       \
                                            " | cmp - out && grep -q '" counter "  *[1-9]' stats"

/* The start of a sorted pipe misleads, so the rest floods one bucket. */
#define SORTED_PIPE "sort -V list |"

Test(keyed, versions_are_in_order_on_every_way)
{
    static const struct example examples[] = {
        {"in memory", {AS("<list", "sort -V", "sorted")}, .status = 0},
        {"counted", {.args = {"--count"}, AS("<list", "sort -V | uniq -c", "sorted")}, .status = 0},
        {"split again",
         {.args = {"-rS32M"}, AS(SORTED_PIPE, "sort -Vr", "split again")},
         .status = 0},
        {"spilled", {.args = {"-S10M"}, AS("<list", "sort -V", "spilled")}, .status = 0},
    };
    check_examples(examples, COUNT(examples));
}
