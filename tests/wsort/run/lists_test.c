/* --by-count, --repeated, --without and --keep-order: examples, and random lists against the
 * pipelines that they replace. */
#include "example.h"
#include "lists.h"
#include "support/sanitizer.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FRUIT "pear\nfig\nApple\npear\napple\nkiwi\nfig\npear\n"

static const struct filter filters[] = {
    {"by count", BYTES(FRUIT), BYTES("pear\nfig\nApple\napple\nkiwi\n"), .flags = {"--by-count"}},
    {"-r reverses the ties too", BYTES(FRUIT), BYTES("kiwi\napple\nApple\nfig\npear\n"),
     .flags = {"--by-count", "-r"}},
    {"-f counts all spellings, and writes the first", BYTES("b\nA\nB\na\na\n"),
     BYTES("      3 A\n      2 b\n"), .flags = {"--by-count", "--count", "-f"}},
    {"repeated", BYTES(FRUIT), BYTES("fig\npear\n"), .flags = {"--repeated"}},
    {"repeated, merging", BYTES("a\nb\nb\nc\n"), BYTES("      2 b\n"),
     .flags = {"--repeated", "-m", "--count"}},
    {"keep order", BYTES(FRUIT), BYTES("pear\nfig\nApple\napple\nkiwi\n"),
     .flags = {"-u", "--keep-order"}},
    {"repeated, in order", BYTES(FRUIT), BYTES("pear\nfig\n"),
     .flags = {"--repeated", "--keep-order"}},
    {"a key says which lines are the same", BYTES("x 2\ny 10\nz 02\nw 1\n"),
     BYTES("      2 x 2\n      1 w 1\n      1 y 10\n"), .flags = {"--by-count", "--count", "-k2n"}},
    {"the first line for each key", BYTES("b,1\na,2\nb,0\n,3\n\n"), BYTES("b,1\na,2\n,3\n"),
     .flags = {"-u", "--keep-order", "-t,", "-k1,1"}},
    {"nothing to count", BYTES(""), BYTES(""), .flags = {"--by-count"}},
    {"nothing to keep", BYTES("\n"), BYTES(""), .flags = {"-u", "--keep-order"}},
};

Test(lists, examples)
{
    check_filters(filters, COUNT(filters));
}

static const struct example files[] = {
    {"every copy goes, and other duplicates stay",
     {.args = {"--without", "two", "one"}},
     {BYTES(FRUIT), BYTES("pear\nplum\nApple")},
     .output = BYTES("apple\nfig\nfig\nkiwi\n")},
    {"a key says which lines go",
     {.args = {"--without=two", "-t,", "-k1,1", "one"}, .script = "\"$@\" && \"$@\" -r"},
     {BYTES("b,2\nab,1\na,2\n\na,1\nb,1\n"), BYTES("a\n,x\n")},
     .output = BYTES("ab,1\nb,1\nb,2\nb,2\nb,1\nab,1\n")},
    {"each file is recognised by itself",
     {.args = {"--without=one", "--without=two.gz"},
      .input = BYTES(FRUIT),
      .via = INPUT_PIPE,
      .script = "gzip two && \"$@\""},
     {BYTES("\xff\xfe"
            "f\0i\0g\0\r\0\n\0"),
      BYTES("\xef\xbb\xbfpear\r\nkiwi\r\n")},
     .output = BYTES("Apple\napple\n")},
    {"the words to leave out come from a pipe",
     {.args = {"--without=-", "-u", "one"}, .input = BYTES("b\n"), .via = INPUT_PIPE},
     {BYTES("c\nb\na\nc\n")},
     .output = BYTES("a\nc\n")},
    {"one pipe under two names cannot be read twice",
     {.args = {"--without=/dev/stdin"}, .input = BYTES("b\n"), .via = INPUT_PIPE},
     .errors = "wsort: --without: /dev/stdin cannot be both the list and*\n",
     .status = 2},
    {"nor can the pipe that names the files",
     {.args = {"--without=-", "--files0-from=-"}, .input = BYTES("one"), .via = INPUT_PIPE},
     {BYTES("one\n")},
     .errors = "wsort: --without: standard input cannot be both the list of files and*\n",
     .status = 2},
    {"two pipes can",
     {.script = "\"$@\" --without=<(echo b) <(printf 'b\\na\\n')"},
     .output = BYTES("a\n")},
    {"onto an input",
     {.args = {"-u", "--keep-order", "-o", "one", "two", "one"}, .script = "\"$@\" && cat one"},
     {BYTES("c\nb\na\nc\n"), BYTES("b\n")},
     .output = BYTES("b\nc\na\n")},
    {"onto the file of --without, whose dropped lines are saved",
     {.args = {"--without=two", "-o", "two", "one"}, .script = "\"$@\" && cat two two.dropped"},
     {BYTES("b\na\n"), BYTES("b\n" WORD101 "\n")},
     .output = BYTES("a\n" WORD101 "\n"),
     .errors = DROPPED("two:2") "wsort: two.dropped: saved here*\n"},
    {"a missing file leaves the output as it was",
     {.args = {"--without=absent", "-o", "one", "one"}, .script = "\"$@\"; echo $?; cat one"},
     {BYTES("b\na\n")},
     .output = BYTES("2\nb\na\n"),
     .errors = "wsort: absent: No such file or directory\n"},
    {"so does a failure in the second pass",
     {.args = {"-u", "--keep-order", "-o", "one", "one"},
      .script = "seq 99999 -1 1 | tee two >one; (ulimit -f 100; \"$@\"); echo $?; cmp one two"},
     .output = BYTES("2\n"),
     .errors = "wsort: one: File too large\n"},
    {"the most lines that a tiny input can have",
     {.args = {"-u", "--keep-order", "--count", "--lines", "one"},
      .script = "yes '' | head -8192 >one; \"$@\" && \"$@\" -f"},
     .output = BYTES("   8192 \n   8192 \n")},
};

Test(lists, files)
{
    check_examples(files, COUNT(files));
}

Test(lists, what_makes_no_sense_is_refused)
{
    static const struct {
        const char *flags[4];
        const char *errors;
    } refused[] = {
        {{"--keep-order"}, "wsort: --keep-order: *needs -u or --repeated\n"},
        {{"-u", "--keep-order", "-r"}, "wsort: --keep-order: *order of the input*\n"},
        {{"-u", "--keep-order", "--by-count"}, "wsort: --keep-order: *order of the input*\n"},
        {{"-u", "--keep-order", "-m"}, "wsort: --keep-order: has to sort*\n"},
        {{"--without=one", "-m"}, "wsort: --without: has to sort*\n"},
        {{"--by-count", "-c"}, "wsort: --by-count: writes a list*\n"},
        {{"--repeated", "-C"}, "wsort: --repeated: writes a list*\n"},
        {{"--without=-"}, "wsort: --without: standard input cannot be both*\n"},
    };
    for (size_t i = 0; i < COUNT(refused); i++) {
        struct filter filter = {refused[i].flags[0], .errors = refused[i].errors, .status = 2};
        memcpy(filter.flags, refused[i].flags, sizeof filter.flags);
        check_filter(&filter);
    }
}

/* ---- Against sort, uniq and awk. The lists and the outputs stay in files, because the test's own
 * memory would count towards a run's peak. */

/* Writes to "expected" what the flags in its arguments ask for. */
static const char peer[] =
    "set -e -o pipefail\n"
    "flags=\" $* \"\n"
    "on() { [[ $flags == *\" $1 \"* ]]; }\n"
    "end='\\n' key='$0' z= i= order=\n"
    "if on -z; then end='\\0' z=-z; fi\n"
    "if on -f; then key='toupper($0)' i=-i; fi\n"
    "for flag in -f -r -s -z; do if on $flag; then order+=\" $flag\"; fi; done\n"
    "lines() { gawk -v RS=$end -v ORS=$end \"$@\"; }\n"
    "sorted() { LC_ALL=$ORDER sort $order \"$@\"; }\n"
    "counts() { if on --count; then cat; else sed $z -E 's/^ *[0-9]+ //'; fi; }\n"
    "keep=1 least=1 without=\n"
    "on --lines || keep='length > 0 && length <= 100'\n"
    "if on --repeated; then least=2; fi\n"
    "if on --without=out1; then without='out1 out2'; fi\n"
    "lines \"out { seen[$key]; next } $keep && !($key in seen)\" out=1 $without out=0 in1 in2 |\n"
    "if on --keep-order; then\n"
    "    lines \"!n[$key]++ { word[++w] = \\$0 } END { for (k = 1; k <= w; k++) {\n"
    "        \\$0 = word[k]; if (n[$key] >= $least) print sprintf(\\\"%7d \\\", n[$key]) \\$0 } "
    "}\" |\n"
    "        counts\n"
    "elif on --by-count || on --repeated; then\n"
    "    sorted -s | uniq -c $i $z | lines \"\\$1 >= $least\" |\n"
    "        if ! on --by-count; then cat\n"
    "        elif on -r; then sort -s -n $z\n"
    "        else sort -s -rn $z; fi | counts\n"
    "else\n"
    "    if on -u; then sorted -u; else sorted; fi | if on --count; then uniq -c $z; else cat; fi\n"
    "fi >expected\n";

struct series {
    size_t trials, most_bytes;
    bool spilling, collating;
};

static bool add_if(struct run *run, bool wanted, const char *flag)
{
    size_t count = 0;
    while (run->args[count])
        count++;
    if (wanted)
        run->args[count] = flag;
    return wanted;
}

static void choose_operations(struct run *run, struct rng *rng, size_t trial)
{
    bool ordered = add_if(run, trial % 4 == 0, "--keep-order");
    add_if(run, trial % 4 == 1, "--by-count");
    bool without = trial % 4 == 2 || rng_below(rng, 4) == 0;
    add_if(run, without, "--without=out1");
    add_if(run, without, "--without=out2");
    bool repeated = add_if(run, trial % 4 == 3 || rng_below(rng, 5) == 0, "--repeated");
    add_if(run, (ordered && !repeated) || rng_below(rng, 4) == 0, "-u");
    add_if(run, !ordered && rng_below(rng, 3) == 0, "-r");
    add_if(run, rng_below(rng, 3) == 0, "--count");
    add_if(run, rng_below(rng, 3) == 0, "-f");
    add_if(run, rng_below(rng, 5) == 0, "-s");
}

/* Cuts one list into the four files, so that they have words in common. */
static void write_lists(struct rng *rng, const struct shape *shape, size_t size, bool zero)
{
    struct bytes list = make_list(rng, shape, size);
    for (char *at = list.data; zero && at < list.data + list.size; at++)
        *at = (char)(*at == '\n' ? 0 : *at == 0 ? '\n' : *at);
    size_t outs = list.size >> (1 + rng_below(rng, 8));
    size_t cuts[] = {0, rng_below(rng, outs + 1), outs, outs + rng_below(rng, list.size - outs + 1),
                     list.size};
    static const char *const names[] = {"out1", "out2", "in1", "in2"};
    for (size_t i = 0; i < COUNT(names); i++)
        scratch_write(names[i], (struct bytes){list.data + cuts[i], cuts[i + 1] - cuts[i]});
    free(list.data);
}

static void expect_success(struct outcome outcome, const char *what)
{
    cr_assert_eq(outcome.status, 0, "%s: %s%s", what, outcome.out.data, outcome.err.data);
    outcome_free(&outcome);
}

static void run_trial(const struct series *series, struct rng *rng, size_t trial)
{
    static const struct shape spellings = {"spellings", BYTES("aAbB-"), 4, 50, 3, 5};
    static const char *const threads[] = {"--parallel=1", "--parallel=2", "--parallel=5"};
    /* The last shape's lines are too long for the least budget. */
    const struct shape *shape =
        series->collating ? &spellings : &shapes[rng_below(rng, shape_count - series->spilling)];
    char locales[4200];
    snprintf(locales, sizeof locales, "LOCPATH=%s", scratch_folder());
    struct run run = {
        .env = {"LC_ALL=C", series->collating ? "ORDER=de_DE.UTF-8" : "ORDER=C", locales}};
    choose_operations(&run, rng, trial);
    bool zero = add_if(&run, rng_below(rng, 5) == 0, "-z");
    add_if(&run, true, rng_below(rng, 2) ? "--lines" : "--raw");
    add_if(&run, true, threads[rng_below(rng, COUNT(threads))]);
    add_if(&run, series->spilling, "-S8M");
    add_if(&run, series->collating, "--collate");
    size_t size = series->most_bytes >> (series->spilling ? 0 : rng_below(rng, 10));
    write_lists(rng, shape, shape->prefix + shape->tail < 9 ? size / 4 : size, zero);

    char what[400];
    char *end = what + sprintf(what, "%s: wsort", shape->name);
    for (const char **flag = run.args; *flag; flag++)
        end += sprintf(end, " %s", *flag);
    run.script = peer;
    expect_success(run_wsort(run), what);
    static const char *const ways[] = {
        "LC_ALL=$ORDER \"$@\" in1 in2 >got && cmp got expected",
        "gawk -v RS=$end -v ORS=$end 1 in1 in2 | LC_ALL=$ORDER \"$@\" >got && cmp got expected",
        "cat in2 | LC_ALL=$ORDER \"$@\" -o in1 in1 - && cmp in1 expected",
    };
    run.env[3] = zero ? "end=\\0" : "end=\\n";
    /* -o does not replace a list that seems to have UTF-16 in it. */
    bool like_utf16 = memchr(shape->alphabet.data, '\xfe', shape->alphabet.size);
    run.script = ways[rng_below(rng, COUNT(ways) - like_utf16)];
    expect_success(run_wsort(run), what);
}

static void run_series(struct series series)
{
    struct rng rng = rng_start(series.trials);
    for (size_t trial = 0; trial < series.trials; trial++)
        run_trial(&series, &rng, trial);
}

static void need_gawk(void)
{
    struct outcome got = run_wsort((struct run){.script = "command -v gawk"});
    if (got.status != 0)
        cr_skip_test("there is no gawk");
    outcome_free(&got);
}

Test(lists, agree_with_their_pipelines_in_memory, .init = need_gawk)
{
    run_series((struct series){.trials = 60, .most_bytes = 2000000});
}

Test(lists, agree_with_their_pipelines_when_spilling, .init = need_gawk)
{
    run_series((struct series){.trials = 8, .most_bytes = 7000000, .spilling = true});
}

Test(lists, agree_with_their_pipelines_in_a_locale, .init = need_gawk)
{
    struct outcome got =
        run_wsort((struct run){.script = "localedef -i de_DE -f UTF-8 ./de_DE.UTF-8"});
    if (got.status != 0)
        cr_skip_test("localedef cannot make a German locale");
    outcome_free(&got);
    run_series((struct series){.trials = 32, .most_bytes = 400000, .collating = true});
}

/* "list" has 3 million numbers that fall, and then the last third of them again. */
Test(lists, keep_to_the_budget)
{
    static const char *const cases[][2] = {
        {"-u --keep-order", "cat falling"},
        {"--by-count", "seq 10000000 12999999"},
        {"--repeated", "seq 10000000 10999999"},
        {"--without=list one", "echo other"},
    };
    expect_success(run_wsort((struct run){.script = "{ seq 10000000 12999999 | tac | tee falling; "
                                                    "seq 10000000 10999999; } >list; "
                                                    "{ cat list; echo other; } >one"}),
                   "making the list");
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        size_t budget = i % 2 ? 32 : 8;
        char script[200];
        snprintf(script, sizeof script, "\"$@\" -S%zuM %s list >out && %s | cmp - out", budget,
                 cases[i / 2][0], cases[i / 2][1]);
        struct outcome got = run_wsort((struct run){.script = script});
        cr_expect(UNDER_SANITIZER || got.peak <= (budget + 8) << 20, "%s: a peak of %zu KiB",
                  script, got.peak >> 10);
        expect_success(got, script);
    }
}
