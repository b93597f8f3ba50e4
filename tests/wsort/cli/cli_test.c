/* wsort from the outside: arguments and bytes in; bytes, messages and a status out. */
#include "example.h"

#include <criterion/criterion.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef HAVE_LIBURING
#define VERSION_TEXT "wsort " WSORT_VERSION "\n"
#else
#define VERSION_TEXT "wsort " WSORT_VERSION "\nbuilt without liburing: no io_uring\n"
#endif

/* ---- The contest's rules */

static const struct filter rules[] = {
    {"no input", BYTES(""), .output = BYTES("")},
    {"words", BYTES("pear\napple\nfig\n"), .output = BYTES("apple\nfig\npear\n")},
    {"no final newline", BYTES("b\na"), .output = BYTES("a\nb\n")},
    {"one byte", BYTES("a"), .output = BYTES("a\n")},
    {"duplicates stay", BYTES("b\na\nb\na\nb\n"), .output = BYTES("a\na\nb\nb\nb\n")},
    {"empty lines go", BYTES("\n\nb\n\na\n\n"), .output = BYTES("a\nb\n")},
    {"only empty lines", BYTES("\n\n\n"), .output = BYTES("")},
    {"a prefix comes first", BYTES("abc\nab\na\n"), .output = BYTES("a\nab\nabc\n")},
    {"capitals come first", BYTES("a\nB\nA\nb\n"), .output = BYTES("A\nB\na\nb\n")},
    {"bytes are unsigned", BYTES("\xff\n\x80\nz\n\x7f\n"),
     .output = BYTES("z\n\x7f\n\x80\n\xff\n")},
    {"blanks are bytes", BYTES("a b\n \na\tb\n"), .output = BYTES(" \na\tb\na b\n")},
    {"bytes below newline", BYTES("a\t\na\na\1\n"), .output = BYTES("a\na\1\na\t\n")},
    {"NUL within a word", BYTES("a\0c\na\0b\n"), .output = BYTES("a\0b\na\0c\n")},
    {"NUL is no padding", BYTES("a\0\0\na\na\0\n\0\n"), .output = BYTES("\0\na\na\0\na\0\0\n")},
    {"NUL past a long prefix", BYTES("abcdefgh\0\nabcdefgh\nabcdefg\0\nabcdefg\n"),
     .output = BYTES("abcdefg\nabcdefg\0\nabcdefgh\nabcdefgh\0\n")},
    {"100 bytes stay", BYTES("a\n" WORD100 "\n"), .output = BYTES(WORD100 "\na\n")},
    {"100 bytes stay at the end", BYTES("a\n" WORD100), .output = BYTES(WORD100 "\na\n")},
    {"101 bytes go", BYTES("b\n\n" WORD101 "\na\n"), .output = BYTES("a\nb\n"),
     .errors = DROPPED("standard input:3")},
    {"101 bytes go at the end", BYTES("a\n" WORD101), .output = BYTES("a\n"),
     .errors = DROPPED("standard input:2")},
    {"ten warnings need no total", BYTES(TIMES10(WORD101 "\n")), .output = BYTES(""),
     .errors = TIMES10(DROPPED("standard input:*"))},
    {"the eleventh brings the total", BYTES(TIMES10(WORD101 "\n") "a\n" WORD101),
     .output = BYTES("a\n"),
     .errors = TIMES10(
         DROPPED("standard input:*")) "wsort: 11 words of more than 100 bytes dropped in all*\n"},
};

Test(cli, rules_hold)
{
    check_filters(rules, COUNT(rules));
}

/* ---- Files and failures */

static const struct example examples[] = {
    {"a terminal", {.input = BYTES("b\n\na\n"), .via = INPUT_TERMINAL}, .output = BYTES("a\nb\n")},
    {"a terminal, no final newline",
     {.input = BYTES("b\na"), .via = INPUT_TERMINAL},
     .output = BYTES("a\nb\n")},
    {"any locale",
     {.env = {"LC_ALL=en_US.UTF-8"}, .input = BYTES("\xc3\xa4\nb\na\nZ\n")},
     .output = BYTES("Z\na\nb\n\xc3\xa4\n")},
    {"a file, and not standard input",
     {.args = {"one"}, .input = BYTES("x\n")},
     {BYTES("b\na\n")},
     .output = BYTES("a\nb\n")},
    {"files without final newlines",
     {.args = {"one", "two"}},
     {BYTES("d\nb"), BYTES("c\na")},
     .output = BYTES("a\nb\nc\nd\n")},
    {"a file twice, around an empty one",
     {.args = {"one", "two", "one"}},
     {BYTES("a")},
     .output = BYTES("a\na\n")},
    {"lines are counted in each file",
     {.args = {"one", "two"}},
     {BYTES("a\nb\n" WORD101), BYTES(WORD101 "\nc\n")},
     .output = BYTES("a\nb\nc\n"),
     .errors = DROPPED("one:3") DROPPED("two:1")},
    {"a pipe by name",
     {.args = {"/dev/stdin"}, .input = BYTES("b\na\n"), .via = INPUT_PIPE},
     .output = BYTES("a\nb\n")},
    {"--version", {.args = {"--version"}}, .output = BYTES(VERSION_TEXT)},
    {"a missing file",
     {.args = {"one", "absent"}},
     {BYTES("a\n")},
     .errors = "wsort: absent: No such file or directory\n",
     .status = 2},
    {"a directory", {.args = {"."}}, .errors = "wsort: .: Is a directory\n", .status = 2},
    {"a full disk",
     {.input = BYTES("a\n"), .output_path = "/dev/full"},
     .errors = "wsort: *: No space left on device\n",
     .status = 2},
    {"--help on a full disk",
     {.args = {"--help"}, .output_path = "/dev/full"},
     .errors = "wsort: *: No space left on device\n",
     .status = 2},
};

Test(cli, examples)
{
    check_examples(examples, COUNT(examples));
}

/* ---- The course's lists, which are not part of the project */

#define COURSE_LISTS "../shared/course-lists/"

Test(cli, course_lists_give_the_reference_checksums)
{
    FILE *sums = fopen(COURSE_LISTS "sorted.sha256", "r");
    if (!sums)
        cr_skip_test(COURSE_LISTS " is absent");

    char sum[65];
    char path[PATH_MAX] = COURSE_LISTS;
    size_t checked = 0;
    for (; fscanf(sums, "%64s %64s", sum, path + strlen(COURSE_LISTS)) == 2; checked++) {
        struct bytes input = bytes_read(path);
        struct outcome sorted = run_wsort((struct run){.input = input});
        struct outcome digest = run_program("sha256sum", (struct run){.input = sorted.out});
        cr_expect_eq(sorted.status, 0, "%s: status %d", path, sorted.status);
        cr_expect_eq(strncmp(digest.out.data, sum, 64), 0, "%s: wrong checksum", path);
        outcome_free(&digest);
        outcome_free(&sorted);
        free(input.data);
    }
    fclose(sums);
    cr_expect_gt(checked, 0);
}
