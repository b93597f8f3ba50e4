/* Buckets hold their words without the stem, also when they are split again or spilled. */
#include "example.h"

#include <criterion/criterion.h>

/* The start of the pipe has words that are counted, and gives the buckets their stems. The rest
 * floods their bucket with distinct words, words that share more than a stem holds, and a long
 * line. */
#define MAKE_LIST                                                                                  \
    "x() { head -c $1 /dev/zero | tr '\\0' x; }; {"                                                \
    "  seq 4000 | sed 's/.*\\(..\\)/k110010-\\1/';"                                                \
    "  seq -f k%.0f 100000 699999;"                                                                \
    "  seq -f k110010-%.0f 200000;"                                                                \
    "  seq -f k110010-$(x 200)%.0f 20000;"                                                         \
    "  yes k110010-$(x 150) | head -n 5000;"                                                       \
    "  echo k110010-5$(x 300000);"                                                                 \
    "} >list; "

#define AS(peer)                                                                                   \
    .env = {"LC_ALL=C"}, .script = MAKE_LIST                                                       \
                         "cat list | \"$@\" --lines --stats >out 2>stats && <list " peer           \
                         " | cmp - out && grep -q 'split again  *[1-9]' stats"

Test(stem, comes_back_whole)
{
    static const struct example examples[] = {
        {"in memory", {AS("sort")}, .status = 0},
        {"reversed", {.args = {"-r"}, AS("sort -r")}, .status = 0},
        {"spilled", {.args = {"-S8M"}, AS("sort")}, .status = 0},
        {"unique", {.args = {"-u"}, AS("sort -u")}, .status = 0},
        {"counted", {.args = {"-S8M", "--count"}, AS("sort | uniq -c")}, .status = 0},
    };
    check_examples(examples, COUNT(examples));
}
