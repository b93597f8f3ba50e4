/* What each flag does and says, and which are refused. peer_test.c combines them. */
#include "example.h"

#include <criterion/criterion.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#define MIXED BYTES("b\nA\na\nB\nb\n")
#define DISORDER(place, word) "wsort: standard input:" place ": disorder: " word "\n"

static const struct filter orders[] = {
    {"-u", MIXED, BYTES("A\nB\na\nb\n"), .flags = {"-u"}},
    {"-r", MIXED, BYTES("b\nb\na\nB\nA\n"), .flags = {"-r"}},
    {"-f breaks ties by bytes", MIXED, BYTES("A\na\nB\nb\nb\n"), .flags = {"-f"}},
    {"-f folds to capitals", BYTES("_\na\n"), BYTES("a\n_\n"), .flags = {"-f"}},
    {"-fs keeps ties in order", MIXED, BYTES("A\na\nb\nB\nb\n"), .flags = {"-fs"}},
    {"-fsr does too", MIXED, BYTES("b\nB\nb\nA\na\n"), .flags = {"-fsr"}},
    {"-fu keeps the first", MIXED, BYTES("A\nb\n"), .flags = {"-fu"}},
    {"-z", BYTES("b\na\0\0a"), BYTES("a\0b\na\0"), .flags = {"-z"}},
    {"--count", MIXED, BYTES("      1 A\n      1 B\n      1 a\n      2 b\n"), .flags = {"--count"}},
    {"--count of nothing", BYTES(""), BYTES(""), .flags = {"--count"}},
    {"--lines", BYTES("b\n\n" WORD101), BYTES("\n" WORD101 "\nb\n"), .flags = {"--lines"}},
    {"the warning names --lines", BYTES(WORD101), .errors = "wsort: *dropped*--lines*\n"},
};

Test(flags, order_and_output)
{
    check_filters(orders, COUNT(orders));
}

static const struct filter checks[] = {
    {"sorted", BYTES("a\na\nb"), .flags = {"-c"}},
    {"nothing", BYTES(""), .flags = {"-c"}},
    {"empty lines are passed over", BYTES("a\n\nb\n"), .flags = {"-c"},
     "*:2: 1 empty line skipped*\n"},
    {"but counted", BYTES("b\n\na\n"), .flags = {"-c"}, DISORDER("3", "a"), 1},
    {"--lines", BYTES("a\n\nb\n"), .flags = {"-c", "--lines"}, DISORDER("2", ""), 1},
    {"-u is strict", BYTES("a\na\n"), .flags = {"-cu"}, DISORDER("2", "a"), 1},
    {"the first only", BYTES("c\nb\na"), .flags = {"--check=diagnose-first"}, DISORDER("2", "b"),
     1},
    {"control characters", BYTES("b\0a\n\t\r\033x"), .flags = {"-cz"},
     DISORDER("2", "a\\\\n\\\\t\\\\r\\\\x1[bB]x"), 1},
    {"a CRLF list", BYTES("b\r\na\r\n"), .flags = {"-c"}, DISORDER("2", "a"), 1},
    {"-C", BYTES("b\na\n"), .flags = {"-C"}, .status = 1},
    {"quiet", BYTES("b\na\n"), .flags = {"--check=quiet"}, .status = 1},
    {"silent", BYTES("b\na\n"), .flags = {"--check=silent"}, .status = 1},
};

Test(flags, checking)
{
    check_filters(checks, COUNT(checks));
}

static const struct example files[] = {
    {"- among files",
     {.args = {"one", "-", "two"}, .input = BYTES("b")},
     {BYTES("c"), BYTES("a")},
     .output = BYTES("a\nb\nc\n")},
    {"- twice", {.args = {"-", "-"}, .input = BYTES("b\na\n")}, .output = BYTES("a\nb\n")},
    {"a flag after a file", {.args = {"one", "-r"}}, {BYTES("a\nb\n")}, .output = BYTES("b\na\n")},
    {"-o names an input",
     {.args = {"-o", "one", "one"}, .script = "\"$@\" && echo and && cat one"},
     {BYTES("b\na\n")},
     .output = BYTES("and\na\nb\n")},
    {"--output with -m",
     {.args = {"-m", "--output=one", "one", "two"}, .script = "\"$@\" && cat one"},
     {BYTES("a\nc\n"), BYTES("b\n")},
     .output = BYTES("a\nb\nc\n")},
    {"-m does not sort",
     {.args = {"-m", "one", "two"}},
     {BYTES("c\na\n"), BYTES("b\nd")},
     .output = BYTES("b\nc\na\nd\n"),
     .errors = "wsort: one:2: input is not sorted*\n"},
    {"nor with many small files",
     {.args = {"-m"},
      .script = "for i in {100..139}; do echo 2$i >few$i; echo $i >>few$i; done; "
                "\"$@\" few* >merged 2>log && sort -m few* | cmp - merged && wc -l <log",
      .env = {"LC_ALL=C"}},
     .output = BYTES("40\n")},
    {"-m with more files than descriptors",
     {.args = {"-m"},
      .script = "for i in {100..199}; do echo $i >part$i; echo 2$i >>part$i; done; "
                "ulimit -n 16; \"$@\" part* >merged && sort part* | cmp - merged",
      .env = {"LC_ALL=C"}},
     .status = 0},
    {"-m warns once for each input, and counts skipped lines",
     {.args = {"-m", "one", "two"}},
     {BYTES("a\n\nc\nb\na\n"), BYTES("e\nd\n")},
     .output = BYTES("a\nc\nb\na\ne\nd\n"),
     .errors = "wsort: one:4: input is not sorted*\nwsort: two:2: input is not sorted*\n"},
    {"-m warns where it sorts for lack of descriptors, of a pipe too",
     {.args = {"-m"},
      .script = "for i in {100..199}; do echo $i >part$i; done; echo 0 >>part150; ulimit -n 16; "
                "printf '3\\n2\\n1\\n' | \"$@\" part* - >merged && "
                "seq 3 | sort part* - | cmp - merged",
      .env = {"LC_ALL=C"}},
     .errors = "wsort: part150:2: input is not sorted*\n"
               "wsort: standard input:2: input is not sorted*\n"},
    {"and where it sorts since the output is an input",
     {.args = {"-m", "one", "two"}, .script = "\"$@\" >>one && cat one"},
     {BYTES("c\na\n"), BYTES("b\n")},
     .output = BYTES("c\na\na\nb\nc\n"),
     .errors = "wsort: one:2: input is not sorted*\n"},
    {"there too, equal lines keep their order through long inputs",
     {.args = {"-mfs", "one", "two"},
      .script = "seq 60000 | sed 's/.*[05]$/A/; s/^[0-9].*/a/' | tee one >two; "
                "cat one one two >wanted; \"$@\" >>one && cmp one wanted"},
     .status = 0},
    {"-m sees disorder between batches, as where each line is long",
     {.args = {"-m", "--lines", "one"},
      .script = "printf '%s%200000s\\n' a . c . b . >one; \"$@\" >out && \"$@\" -u >out && "
                "\"$@\" >>one"},
     .errors = "wsort: one:3: input is not sorted*\nwsort: one:3: input is not sorted*\n"
               "wsort: one:3: input is not sorted*\n"},
    {"-m with a missing file",
     {.args = {"-m", "one", "absent"}},
     .errors = "wsort: absent: No such file or directory\n",
     .status = 2},
    {"-c names the file",
     {.args = {"-c", "one"}},
     {BYTES("b\na\n")},
     .errors = "wsort: one:2: disorder: a\n",
     .status = 1},
    {"-C tells trouble from disorder",
     {.args = {"-C", "absent"}},
     .errors = "wsort: absent: No such file or directory\n",
     .status = 2},
    {"control characters in a name",
     {.args = {"a\nb\033"}},
     .errors = "wsort: a\\\\nb\\\\x1[bB]: No such file or directory\n",
     .status = 2},
};

Test(flags, files)
{
    check_examples(files, COUNT(files));
}

Test(flags, wrong_ones_are_refused)
{
    static const char *const flags[][3] = {
        {"--no-such-flag"},
        {"--parallel"},
        {"-oone", "-otwo"},
        {"--parallel="},
        {"--parallel=0"},
        {"--parallel=-1"},
        {"--parallel=2x"},
        {"--allocator=buddy"},
        {"--kernel=mmx"},
        {"--check=loud"},
        {"-o"},
        {"-T"},
        {"-S"},
        {"-S", ""},
        {"-S", "b"},
        {"-S", "-1"},
        {"-S", "8Q8"},
        {"-S", "1.5G"},
        {"-S", "8MM"},
        {"-c", "-", "-"},
        {"-c", "-C"},
        {"-c", "-o", "out"},
    };
    for (size_t i = 0; i < COUNT(flags); i++) {
        const char *const *words = flags[i];
        struct outcome got =
            run_wsort((struct run){.args = {words[0], words[1], words[2]}, .input = BYTES("a\n")});
        cr_expect(got.status == 2 && got.out.size == 0 && fnmatch("wsort: *", got.err.data, 0) == 0,
                  "%s %s: status %d, %s", words[0], words[1] ? words[1] : "", got.status,
                  got.err.data);
        outcome_free(&got);
    }
}

Test(flags, help_names_every_one)
{
    static const char *const flags[] = {"--unique",
                                        "--reverse",
                                        "--ignore-case",
                                        "--check",
                                        "-C",
                                        "--merge",
                                        "--stable",
                                        "--zero-terminated",
                                        "--output",
                                        "--buffer-size",
                                        "--temporary-directory",
                                        "--count",
                                        "--lines",
                                        "--collate",
                                        "--crlf",
                                        "--raw",
                                        "--no-progress",
                                        "--stats",
                                        "--parallel",
                                        "--allocator",
                                        "--kernel",
                                        "--version"};
    struct outcome got = run_wsort((struct run){.args = {"--help"}});
    cr_expect(got.status == 0 && got.err.size == 0);
    for (size_t i = 0; i < COUNT(flags); i++)
        cr_expect(strstr(got.out.data, flags[i]), "%s is not in the help", flags[i]);
    outcome_free(&got);
}
