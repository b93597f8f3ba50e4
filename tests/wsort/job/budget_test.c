/* Any size: the memory budget, the temporary folder, and what cannot fit. */
#include "example.h"
#include "lists.h"
#include "locales.h"
#include "support/sanitizer.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

#define MIB(count) ((size_t)(count) << 20)

/* In scripts. The lists are made and compared outside the test's process, whose own memory would
 * count towards a run's peak. */
#define NUMBERS "seq 10000000 11299999" /* 11.7 MB, sorted */
#define SORTS_NUMBERS "\"$@\" numbers >out && " NUMBERS " | cmp - out"
/* On many systems /tmp is a tmpfs, which gets a note. */
#define SORTS_IN_TMP "{ " SORTS_NUMBERS "; } 2>notes && ! grep -v 'is in memory' notes"
#define LINE_OF(size) "head -c " size " /dev/zero | tr '\\0' x"
#define NO_FOLDER "wsort: absent: cannot create a temporary file: No such file or directory\n"

static void shell(const char *script)
{
    check_example(&(struct example){script, {.env = {"LC_ALL=C"}, .script = script}, .status = 0});
}

static void make_numbers(void)
{
    shell("mkdir folder; " NUMBERS " | tac >numbers");
}

static void check_peak(const struct example *example, size_t most)
{
    size_t peak = check_example(example);
    if (!UNDER_SANITIZER)
        cr_expect_leq(peak, most, "%s: a peak of %zu KiB, above %zu", example->name, peak >> 10,
                      most >> 10);
}

/* Whether a run spills shows in whether it misses the folder. */
Test(budget, sizes_are_read_as_sort_reads_them, .init = make_numbers)
{
    static const char *const small[] = {"8M", "8m", "8192", "8192K", "8192k", "8388608b", "1", "0"};
    static const char *const large[] = {"200M", "204800", "209715200b", "1G", "1g", "1T", "50%"};
    for (size_t i = 0; i < COUNT(small); i++)
        check_example(&(struct example){small[i],
                                        {.args = {"-S", small[i], "-T", "absent", "numbers"}},
                                        .errors = NO_FOLDER,
                                        .status = 2});
    for (size_t i = 0; i < COUNT(large); i++)
        check_example(&(struct example){
            large[i],
            {.args = {"--buffer-size", large[i], "-T", "absent"}, .script = SORTS_NUMBERS},
            .status = 0});
}

static const struct example folders[] = {
    {"TMPDIR",
     {.args = {"-S8M", "numbers"}, .env = {"TMPDIR=absent"}},
     .errors = NO_FOLDER,
     .status = 2},
    {"-T comes before TMPDIR, and is left empty",
     {.args = {"-S8M", "--temporary-directory=folder"},
      .env = {"TMPDIR=absent"},
      .script = SORTS_NUMBERS " && ls -A folder"},
     .status = 0},
    {"an empty TMPDIR",
     {.args = {"-S8M"}, .env = {"TMPDIR="}, .script = SORTS_IN_TMP},
     .status = 0},
    {"no TMPDIR", {.args = {"-S8M"}, .script = "unset TMPDIR; " SORTS_IN_TMP}, .status = 0},
    {"-T names a file",
     {.args = {"-S8M", "-T", "one", "numbers"}},
     .errors = "wsort: one: cannot create a temporary file: Not a directory\n",
     .status = 2},
    {"16 descriptors",
     {.args = {"-S8M", "--parallel=16"}, .script = "ulimit -n 16; " SORTS_NUMBERS},
     .status = 0},
};

Test(budget, the_temporary_folder, .init = make_numbers)
{
    check_examples(folders, COUNT(folders));
}

/* ---- Peak memory */

enum { COPIES = 12 };

/* "list" is COPIES times 3 MB of the shape, and "sorted" is what sort makes of it. */
static void make_copies(const struct shape *shape)
{
    struct rng rng = rng_start(0);
    struct bytes list = make_list(&rng, shape, 3000000);
    scratch_write("part", list);
    free(list.data);
    char script[200];
    snprintf(script, sizeof script,
             "echo >>part; for i in {1..%d}; do cat part; done >list; sort -S1M part | sed '%.*s' "
             ">sorted",
             COPIES, 2 * (COPIES - 1), TIMES10("p;p;"));
    shell(script);
}

#define SORTS_LIST "\"$@\" list >out && cmp out sorted"
#define SORTS_PIPE "cat list | \"$@\" >out && cmp out sorted"
#define SORTS_WORDS "\"$@\" list >out && grep . sorted | cmp - out"

Test(budget, peak_memory_follows_the_budget_or_else_the_input)
{
    static const struct {
        struct run run;
        size_t most;
    } runs[] = {
        {{.args = {"-S8M", "--lines"}, .script = SORTS_LIST}, MIB(8 + 8)},
        {{.args = {"-S1", "--lines", "--parallel=64"}, .script = SORTS_PIPE}, MIB(8 + 8)},
        {{.args = {"-S8M", "--parallel=64"}, .env = {"LC_ALL=C"}, .script = SORTS_WORDS},
         MIB(8 + 8)},
        {{.args = {"-S24M", "--lines", "--allocator=mutex"}, .script = SORTS_LIST}, MIB(24 + 8)},
        {{.args = {"-S8M", "-fu"}, .script = "\"$@\" list >out"}, MIB(8 + 8)},
        {{.args = {"-S8M", "-m", "--count"}, .script = "\"$@\" sorted sorted >out"}, MIB(8 + 8)},
        {{.args = {"-S8M", "-c"}, .script = "grep -a . sorted | \"$@\""}, MIB(8 + 8)},
        {{.args = {"--parallel=64"}, .env = {"LC_ALL=C"}, .script = SORTS_WORDS},
         3900000 * COPIES + MIB(32)},
        {{.args = {"--parallel=64", "--lines"}, .script = SORTS_PIPE}, 3900000 * COPIES + MIB(32)},
    };
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer has memory of its own");
    make_copies(&shapes[0]);
    for (size_t i = 0; i < COUNT(runs); i++) {
        char name[200];
        snprintf(name, sizeof name, "run %zu, %s", i, runs[i].run.args[0]);
        check_peak(&(struct example){name, runs[i].run, .status = 0}, runs[i].most);
    }
}

/* A pipe is planned with small blocks, which such lines would fill badly. */
Test(budget, a_long_pipe_of_wide_lines_takes_little_more_than_its_size)
{
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer has memory of its own");
    struct example example = {
        "800,000 lines of 460 bytes",
        {.args = {"--lines", "--parallel=2"},
         .script = "seq 100000 899999 | sed \"s/\\(...\\)\\(...\\)/\\2\\1$(" LINE_OF(
             "453") ")/\" | \"$@\" | wc -c"},
        .output = BYTES("368000000\n")};
    check_peak(&example, (size_t)368000000 / 10 * 13 + MIB(32));
}

Test(budget, the_default_follows_the_address_space)
{
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer needs more address space than the limit");
    make_copies(&shapes[0]);
    shell("ulimit -v 40000; set -- \"$@\" --lines; " SORTS_LIST);
    shell("ulimit -v 40000; set -- \"$@\" --lines --parallel=64; " SORTS_PIPE);
}

/* ---- Extremes */

#define TOO_LONG(limit)                                                                            \
    "wsort: standard input: a line is longer than " limit                                          \
    " bytes, the most that the memory budget allows; raise -S\n"

static const struct example lines[] = {
    {"an endless line",
     {.script = "{ echo b; head -c 300M /dev/zero; printf '\\na'; } | \"$@\" --raw"},
     .output = BYTES("a\nb\n"),
     .errors = DROPPED("standard input:2")},
    {"an endless line in a file",
     {.script = "echo b >hole; truncate -s 300M hole; printf '\\na' >>hole; \"$@\" --raw hole"},
     .output = BYTES("a\nb\n"),
     .errors = DROPPED("hole:2")},
    {"an endless line in UTF-16",
     {.script = "{ printf '\\xff\\xfe'; " LINE_OF("40M") "; printf '\\n\\0a\\0'; } | \"$@\""},
     .output = BYTES("a\n"),
     .errors = DROPPED("standard input:1")},
    {"an endless line in a merge",
     {.script = "{ " LINE_OF("40M") "; printf '\\na'; } | \"$@\" -m"},
     .output = BYTES("a\n"),
     .errors = DROPPED("standard input:1")},
    {"a line that cannot end",
     {.args = {"--lines", "-S8M"}, .script = "\"$@\" </dev/zero"},
     .errors = TOO_LONG("2097152"),
     .status = 2},
    {"nor in a merge",
     {.args = {"--lines", "-S8M", "-m"}, .script = "\"$@\" </dev/zero"},
     .errors = TOO_LONG("*"),
     .status = 2},
    {"nor in a check",
     {.args = {"--lines", "-S8M", "-c"}, .script = "\"$@\" </dev/zero"},
     .errors = TOO_LONG("*"),
     .status = 2},
    {"a line beyond the budget",
     {.args = {"--lines", "-S8M"}, .script = "{ " LINE_OF("3M") "; echo; } >long; \"$@\" <long"},
     .errors = TOO_LONG("2097152"),
     .status = 2},
    {"a line beyond the budget with -f",
     {.args = {"--lines", "-S8M", "-f"}, .script = LINE_OF("1M") " >long; \"$@\" <long"},
     .errors = TOO_LONG("524288"),
     .status = 2},
    {"lines just within it",
     {.args = {"--lines", "-S8M"},
      .script = LINE_OF("2097000") " >long; "
                                   "ends() { for end; do cat long; echo \"$end\"; done; }; ends 3 "
                                   "7 1 5 2 6 4 >list; ends {1..7} >sorted; " SORTS_LIST},
     .status = 0},
};

Test(budget, long_lines_take_little_memory)
{
    for (size_t i = 0; i < COUNT(lines); i++)
        check_peak(&lines[i], MIB(8 + 8));
}

/* `lines COUNT LEAST STEP`: lines that differ only in their length, which is LEAST and some STEPs.
 * They are shuffled in "list", and in order in "sorted". */
#define LINES                                                                                      \
    "line() { " LINE_OF("$1") "; echo; }; lines() { for ((i = 0; i < $1; i++)); do "               \
                              "line $(($2 + i * 7 % $1 * $3)) >&3; line $(($2 + i * $3)); done "   \
                              "3>list >sorted; }; "

Test(budget, many_long_lines_keep_to_it)
{
    static const struct {
        struct run run;
        size_t budget;
    } runs[] = {
        {{.args = {"--lines", "-S64M"}, .script = LINES "lines 4 16777000 1; " SORTS_LIST},
         MIB(64)},
        {{.args = {"--lines", "-S64M", "--parallel=16"},
          .script = LINES "lines 11 99999 1660000; " SORTS_PIPE},
         MIB(64)},
        {{.args = {"--lines", "-S64M", "--parallel=16", "-V"},
          .script = LINES "lines 20 99999 104000; " SORTS_LIST},
         MIB(64)},
    };
    for (size_t i = 0; i < COUNT(runs); i++)
        check_peak(&(struct example){runs[i].run.script, runs[i].run, .status = 0},
                   runs[i].budget + MIB(8));
}

/* A splitter holds all the keys of its line, where a NUL takes two bytes. */
Test(budget, the_longest_lines_keep_to_it_under_many_keys)
{
    static const char *const keys[] = {"KEYS=-f", "KEYS=-k1r -k1f -k1.2",
                                       "KEYS=-k1.1 -k1.2 -k1.3 -k1.4 -k1.5 -k1.6 -k1.7 -k1.8"};
    static const char script[] =
        "most=$(\"$@\" $KEYS </dev/zero 2>&1 | sed 's/.*longer than //; s/ .*//'); "
        "for end in 3 1 4 1 5 9 2 6 1 1 7 8 2 2 3 3 4 4 5 5; do "
        "head -c $((most - 9)) /dev/zero; echo $end; done >list; "
        "\"$@\" $KEYS list >out && sort -S16M $KEYS -c out && [ $(wc -c <out) = $(wc -c <list) ]";
    /* A sanitizer's run has no peak to check, and would take minutes on the longer lines. */
    const char *budget = UNDER_SANITIZER ? "-S8M" : "-S64M";
    for (size_t i = 0; i < COUNT(keys); i++) {
        struct run run = {
            .args = {"--lines", budget}, .env = {"LC_ALL=C", keys[i]}, .script = script};
        check_peak(&(struct example){keys[i], run, .status = 0}, MIB(64 + 8));
    }
}

Test(budget, many_long_lines_keep_to_it_when_their_weights_tie)
{
    locale_make("en_US.UTF-8");
    check_peak(&(struct example){"40 lines",
                                 {.args = {"--lines", "-S64M", "--parallel=16", "--collate"},
                                  .env = {"LC_ALL=en_US.UTF-8", "LOCPATH=."},
                                  .script = LINES "lines 40 99999 51000; " SORTS_LIST},
                                 .status = 0},
               MIB(64 + 8));
}

/* The probes find no whole line, so all are sampled from one bucket. */
Test(budget, a_sample_of_long_lines_does_not_double_the_memory)
{
    const size_t size = (size_t)8000 * 10000;
    shell("seq -f \"%.0f$(" LINE_OF("9995") ")\" 1000 8999 >sorted; tac sorted >list");
    check_peak(
        &(struct example){"8000 lines", {.args = {"--lines"}, .script = SORTS_LIST}, .status = 0},
        size / 10 * 13 + MIB(32));
}

/* Just above a size class. The bound lacks its 32 MiB, which would hide that at this size. */
Test(budget, the_mutex_arena_does_not_round_wide_lines_up)
{
    const size_t size = (size_t)9000 * 8200;
    shell("seq -f \"%.0f$(" LINE_OF("8195") ")\" 1000 9999 >sorted; tac sorted >list");
    struct example example = {
        "9000 lines",
        {.args = {"--lines", "--parallel=2", "--allocator=mutex"}, .script = SORTS_LIST},
        .status = 0};
    check_peak(&example, size / 10 * 13);
}

static const struct example merges[] = {
    {"two of the longest lines",
     {.args = {"--lines", "-S8M", "-mu"},
      .script = LINES "lines 3 2097000 1; \"$@\" sorted sorted | cmp - sorted"},
     .status = 0},
    {"too many of them",
     {.args = {"--lines", "-S8M", "-m"},
      .script = LINES "lines 1 2097000 1; \"$@\" sorted{,,,,,,,}"},
     .errors = "wsort: sorted: the inputs' next lines together are more than the memory budget "
               "allows; raise -S, or leave out -m\n",
     .status = 2},
};

Test(budget, a_merge_of_long_lines_keeps_to_it)
{
    for (size_t i = 0; i < COUNT(merges); i++)
        check_peak(&merges[i], MIB(8 + 8));
}

Test(budget, a_merge_of_many_short_lists_takes_little_memory)
{
    static const char script[] = "seq 100000 199999 >sorted; split -a3 -nr/900 sorted part.; "
                                 "\"$@\" -m part.* | cmp - sorted";
    check_peak(&(struct example){"900 lists", {.script = script}, .status = 0}, MIB(64));
}

static const struct example copies[] = {
    {"copies", {.args = {"-S8M"}, .script = "cp list sorted; " SORTS_PIPE}, .status = 0},
    {"copies with -u", {.args = {"-S8M", "-u", "list"}}, .output = BYTES("ab\n")},
    {"copies with -fu",
     {.args = {"-S8M", "-fu", "-", "list"}, .input = BYTES("aB")},
     .output = BYTES("aB\n")},
    {"a count of eight digits",
     {.args = {"-S8M", "--count", "list", "list"}},
     .output = BYTES("10000000 ab\n")},
};

Test(budget, millions_of_copies_of_one_word)
{
    shell("yes ab | head -n 5000000 >list");
    for (size_t i = 0; i < COUNT(copies); i++)
        check_peak(&copies[i], MIB(8 + 8));
}

/* The word is too long to be counted. Its bucket's prefix leaves a byte of each copy. */
#define SPILLS_COPIES(check)                                                                       \
    "copies() { yes twelve-bytes | head -n 7000000; }; copies | \"$@\" -S8M --stats 2>stats" check \
    " && grep -q 'bytes spilled  *[1-9]' stats"

static const struct example spilled_copies[] = {
    {"copies", {.script = SPILLS_COPIES(" | cmp - <(copies)")}, .status = 0},
    {"-u", {.args = {"-u"}, .script = SPILLS_COPIES("")}, .output = BYTES("twelve-bytes\n")},
    {"--count",
     {.args = {"--count"}, .script = SPILLS_COPIES("")},
     .output = BYTES("7000000 twelve-bytes\n")},
};

Test(budget, millions_of_copies_that_spill)
{
    for (size_t i = 0; i < COUNT(spilled_copies); i++)
        check_peak(&spilled_copies[i], MIB(8 + 8));
}
