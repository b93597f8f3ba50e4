/* Buckets hold their words without the prefix, also when they are split again or spilled. */
#include "example.h"

#include <criterion/criterion.h>

/* The first lines fill the start of the pipe, and so give the buckets their prefixes. They are few,
 * so that the repeat counter is still on trial after them. No splitter of theirs can part the other
 * lines, which all flood one bucket and lose more bytes when that is split again. Those are, in
 * turn: words that get counted; distinct words; a line that moves with its block; words that share
 * more than a prefix holds; and copies of such a word, enough to spill. */
#define MAKE_LIST                                                                                  \
    "x() { head -c $1 /dev/zero | tr '\\0' x; }; {"                                                \
    "  seq -f k%.0f$(x 1000) 1000 5999;"                                                           \
    "  seq 10000 29999 | sed 's/.../k1100+/';"                                                     \
    "  seq -f k1100+%.0f 200000;"                                                                  \
    "  echo k1100+5$(x 300000);"                                                                   \
    "  seq -f k1100+$(x 200)%.0f 20000;"                                                           \
    "  yes k1100+$(x 400) | head -n 20000;"                                                        \
    "} >list; "

/* `counter` is one of --stats that must not be 0. */
#define AS(peer, counter)                                                                          \
    .env = {"LC_ALL=C"}, .script = MAKE_LIST                                                       \
                         "cat list | \"$@\" --lines --stats >out 2>stats && <list " peer           \
                         " | cmp - out && grep -q '" counter "  *[1-9]' stats"

Test(prefix, comes_back_whole)
{
    static const struct example examples[] = {
        {"in memory", {AS("sort", "split again")}, .status = 0},
        {"reversed", {.args = {"-r"}, AS("sort -r", "split again")}, .status = 0},
        {"unique", {.args = {"-u"}, AS("sort -u", "split again")}, .status = 0},
        {"spilled", {.args = {"-S8M"}, AS("sort", "spilled")}, .status = 0},
        {"counted", {.args = {"-S8M", "--count"}, AS("sort | uniq -c", "spilled")}, .status = 0},
    };
    check_examples(examples, COUNT(examples));
}
