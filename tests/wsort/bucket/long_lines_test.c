/* Long lines come back whole by every way that a bucket can take. */
#include "example.h"

#include <criterion/criterion.h>

/* Lines of 100 to 20,000 bytes, on both sides of LONG_SIZE, in no order and with
 * repeats; short ones among them; and copies of one line, which get a bucket of their own. */
#define MAKE_LIST                                                                                  \
    "awk 'BEGIN { for (x = \"xY\"; length(x) < 20000; ) x = x x;"                                  \
    "  for (i = 0; i < 30000; i++) {"                                                              \
    "    n = i * 7919 % 9001;"                                                                     \
    "    size = n % 200 ? 100 + n % 400 : 16000 + n % 4000;"                                       \
    "    print i % 4 == 0 ? substr(x, 1, 300) : i % 9 == 0 ? n : n substr(x, 1 + i % 2, size)"     \
    "  } }' >list; "

#define AS(feed, peer, counter)                                                                    \
    .env = {"LC_ALL=C"}, .script =                                                                 \
                             MAKE_LIST feed " \"$@\" --lines --stats >out 2>stats && <list " peer  \
                                            " | cmp - out && grep -q '" counter "  *[1-9]' stats"

/* The start of a sorted pipe misleads, so its lines are scattered a second time. */
#define SORTED_PIPE "sort list |"

Test(long_lines, come_back_whole)
{
    static const struct example examples[] = {
        {"in memory", {AS("<list", "sort", "sorted")}, .status = 0},
        {"reversed", {.args = {"-ru"}, AS("<list", "sort -ru", "sorted")}, .status = 0},
        {"stable", {.args = {"-fs"}, AS("<list", "sort -fs", "sorted")}, .status = 0},
        {"split again", {AS(SORTED_PIPE, "sort", "split again")}, .status = 0},
        {"spilled", {.args = {"-S8M"}, AS("cat list |", "sort", "spilled")}, .status = 0},
        {"counted",
         {.args = {"-S16M", "--count"}, AS(SORTED_PIPE, "sort | uniq -c", "spilled")},
         .status = 0},
    };
    check_examples(examples, COUNT(examples));
}
