/* wsort from the outside: arguments and bytes in; bytes, messages and a status out. */
#include "support/rng.h"
#include "support/run.h"
#include "support/sanitizer.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TIMES10(text) text text text text text text text text text text
#define WORD100 TIMES10("0123456789")
#define WORD101 WORD100 "x"
#define DROPPED(place) "wsort: " place ": word of more than 100 bytes dropped*\n"

#ifdef HAVE_LIBURING
#define VERSION_TEXT "wsort " WSORT_VERSION "\n"
#else
#define VERSION_TEXT "wsort " WSORT_VERSION "\nbuilt without liburing: no io_uring\n"
#endif

struct example {
    const char *name;
    struct run run;
    struct bytes files[2]; /* written as "one" and "two" */
    struct bytes output;
    const char *errors; /* a glob for each line; NULL for silence */
    int status;
};

static size_t count_lines(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += *text == '\n';
    return count;
}

static void check(const struct example *example)
{
    scratch_write("one", example->files[0]);
    scratch_write("two", example->files[1]);
    struct outcome got = run_wsort(example->run);
    const char *errors = example->errors ? example->errors : "";

    cr_expect_eq(got.status, example->status, "%s: status %d", example->name, got.status);
    bytes_expect(got.out, example->output, example->name);
    cr_expect(fnmatch(errors, got.err.data, 0) == 0 &&
                  count_lines(got.err.data) == count_lines(errors),
              "%s: standard error is\n%s\nbut should be\n%s", example->name, got.err.data, errors);
    outcome_free(&got);
}

/* ---- The contest's rules */

static const struct {
    const char *name;
    struct bytes input, output;
    const char *errors;
} rules[] = {
    {"no input", BYTES(""), BYTES(""), NULL},
    {"words", BYTES("pear\napple\nfig\n"), BYTES("apple\nfig\npear\n"), NULL},
    {"no final newline", BYTES("b\na"), BYTES("a\nb\n"), NULL},
    {"one byte", BYTES("a"), BYTES("a\n"), NULL},
    {"duplicates stay", BYTES("b\na\nb\na\nb\n"), BYTES("a\na\nb\nb\nb\n"), NULL},
    {"empty lines go", BYTES("\n\nb\n\na\n\n"), BYTES("a\nb\n"), NULL},
    {"only empty lines", BYTES("\n\n\n"), BYTES(""), NULL},
    {"a prefix comes first", BYTES("abc\nab\na\n"), BYTES("a\nab\nabc\n"), NULL},
    {"capitals come first", BYTES("a\nB\nA\nb\n"), BYTES("A\nB\na\nb\n"), NULL},
    {"bytes are unsigned", BYTES("\xff\n\x80\nz\n\x7f\n"), BYTES("z\n\x7f\n\x80\n\xff\n"), NULL},
    {"blanks are bytes", BYTES("a b\n \na\tb\n"), BYTES(" \na\tb\na b\n"), NULL},
    {"bytes below newline", BYTES("a\t\na\na\1\n"), BYTES("a\na\1\na\t\n"), NULL},
    {"NUL within a word", BYTES("a\0c\na\0b\n"), BYTES("a\0b\na\0c\n"), NULL},
    {"NUL is no padding", BYTES("a\0\0\na\na\0\n\0\n"), BYTES("\0\na\na\0\na\0\0\n"), NULL},
    {"NUL past a long prefix", BYTES("abcdefgh\0\nabcdefgh\nabcdefg\0\nabcdefg\n"),
     BYTES("abcdefg\nabcdefg\0\nabcdefgh\nabcdefgh\0\n"), NULL},
    {"100 bytes stay", BYTES("a\n" WORD100 "\n"), BYTES(WORD100 "\na\n"), NULL},
    {"100 bytes stay at the end", BYTES("a\n" WORD100), BYTES(WORD100 "\na\n"), NULL},
    {"101 bytes go", BYTES("b\n\n" WORD101 "\na\n"), BYTES("a\nb\n"), DROPPED("standard input:3")},
    {"101 bytes go at the end", BYTES("a\n" WORD101), BYTES("a\n"), DROPPED("standard input:2")},
    {"ten warnings need no total", BYTES(TIMES10(WORD101 "\n")), BYTES(""),
     TIMES10(DROPPED("standard input:*"))},
    {"the eleventh brings the total", BYTES(TIMES10(WORD101 "\n") "a\n" WORD101), BYTES("a\n"),
     TIMES10(
         DROPPED("standard input:*")) "wsort: 11 words of more than 100 bytes dropped in all*\n"},
};

static void check_rules(enum input_kind via)
{
    for (size_t i = 0; i < COUNT(rules); i++)
        check(&(struct example){.name = rules[i].name,
                                .run = {.input = rules[i].input, .via = via},
                                .output = rules[i].output,
                                .errors = rules[i].errors});
}

Test(cli, rules_hold_for_a_file)
{
    check_rules(INPUT_FILE);
}

Test(cli, rules_hold_for_a_pipe)
{
    check_rules(INPUT_PIPE);
}

/* ---- Files, flags and failures */

static const struct example examples[] = {
    {"a terminal", {.input = BYTES("b\n\na\n"), .via = INPUT_TERMINAL}, .output = BYTES("a\nb\n")},
    {"a terminal, no final newline",
     {.input = BYTES("b\na"), .via = INPUT_TERMINAL},
     .output = BYTES("a\nb\n")},
    {"CR is a byte", {.input = BYTES("b\na\r\n\r\n")}, .output = BYTES("\r\na\r\nb\n")},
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
    for (size_t i = 0; i < COUNT(examples); i++)
        check(&examples[i]);
}

Test(cli, wrong_flags_are_refused)
{
    static const char *const flags[] = {
        "--no-such-flag", "--parallel",    "--parallel=",       "--parallel=0",
        "--parallel=-1",  "--parallel=2x", "--allocator=buddy", "--kernel=mmx",
    };
    for (size_t i = 0; i < COUNT(flags); i++) {
        struct outcome got = run_wsort((struct run){.args = {flags[i]}, .input = BYTES("a\n")});
        cr_expect(got.status == 2 && got.out.size == 0 && fnmatch("wsort: *", got.err.data, 0) == 0,
                  "%s: status %d, %s", flags[i], got.status, got.err.data);
        outcome_free(&got);
    }
}

Test(cli, help_names_every_flag)
{
    static const char *const flags[] = {"--parallel", "--allocator", "--kernel", "--version"};
    struct outcome got = run_wsort((struct run){.args = {"--help"}});
    cr_expect(got.status == 0 && got.err.size == 0);
    for (size_t i = 0; i < COUNT(flags); i++)
        cr_expect(strstr(got.out.data, flags[i]), "%s is not in the help", flags[i]);
    outcome_free(&got);
}

/* ---- A list large enough for many chunks, buckets and threads, held against sort(1) */

enum { LIST_SIZE = 3 << 20 };

/* Words of 1 to 100 bytes. Half begin as the word before, which makes ties and duplicates. */
static struct bytes random_list(size_t size)
{
    static const char alphabet[] = "\0\1\t abcdefghij\x7f\x80\xff";
    struct rng rng = rng_start(0);
    struct bytes list = {malloc(size + sizeof WORD100), 0};
    char word[100] = {0};
    cr_assert(list.data);
    while (list.size < size) {
        size_t length = 1 + rng_below(&rng, rng_below(&rng, 4) ? 16 : sizeof word);
        for (size_t i = rng_below(&rng, 2) * rng_below(&rng, length + 1); i < length; i++)
            word[i] = alphabet[rng_below(&rng, sizeof alphabet - 1)];
        memcpy(list.data + list.size, word, length);
        list.size += length;
        list.data[list.size++] = '\n';
    }
    return list;
}

static struct bytes list;
static struct outcome oracle;

static void make_list(void)
{
    list = random_list(LIST_SIZE);
    oracle = run_program("sort", (struct run){.env = {"LC_ALL=C"}, .input = list});
    cr_assert(oracle.status == 0 && oracle.out.size == list.size);
    scratch_write("list", list);
}

static void free_list(void)
{
    free(list.data);
    outcome_free(&oracle);
}

TestSuite(cli_large, .init = make_list, .fini = free_list);

static void check_sorts_list(const char *name, struct run run)
{
    check(&(struct example){name, run, .output = oracle.out});
}

Test(cli_large, any_threads_with_either_allocator)
{
    static const char *const threads[] = {"--parallel=1", "--parallel=2", "--parallel=16"};
    for (size_t i = 0; i < COUNT(threads); i++) {
        check_sorts_list(threads[i],
                         (struct run){.args = {threads[i], "--allocator=mutex", "list"}});
        check_sorts_list(threads[i],
                         (struct run){.args = {threads[i], "--allocator=per-thread", "list"}});
    }
}

Test(cli_large, standard_input)
{
    check_sorts_list("a file", (struct run){.input = list});
    check_sorts_list("a pipe", (struct run){.input = list, .via = INPUT_PIPE});
}

#ifdef __x86_64__
#define CPU_HAS(feature) __builtin_cpu_supports(feature)
#else
#define CPU_HAS(feature) false
#endif

Test(cli_large, each_kernel_sorts_or_is_refused)
{
    const struct {
        const char *flag;
        bool runs;
    } kernels[] = {
        {"--kernel=portable", true},
        {"--kernel=sse2", CPU_HAS("sse2")},
        {"--kernel=avx2", CPU_HAS("avx2")},
        {"--kernel=avx512", CPU_HAS("avx512bw")},
    };
    for (size_t i = 0; i < COUNT(kernels); i++) {
        struct run run = {.args = {kernels[i].flag, "list"}};
        if (kernels[i].runs)
            check_sorts_list(kernels[i].flag, run);
        else
            check(&(struct example){kernels[i].flag, run, .errors = "wsort: *\n", .status = 2});
    }
}

Test(cli_large, a_full_disk_is_reported_once)
{
    check(&(struct example){"a full disk",
                            {.args = {"--parallel=4", "list"}, .output_path = "/dev/full"},
                            .errors = "wsort: *: No space left on device\n",
                            .status = 2});
}

Test(cli_large, warnings_name_the_first_ten_lines)
{
    enum { PIECES = 12, PIECE_SIZE = LIST_SIZE / PIECES };
    char errors[PIECES * 100];
    char *end = errors;
    FILE *file = fopen(scratch_path("spoiled"), "wb");
    cr_assert(file);
    size_t line = 1;
    size_t dropped = 0;
    for (size_t i = 0; i < list.size; i++) {
        putc(list.data[i], file);
        line += list.data[i] == '\n';
        if (list.data[i] != '\n' || i < dropped * PIECE_SIZE || dropped == PIECES)
            continue;
        /* One of them is longer than any buffer. */
        fprintf(file, "%0*d\n", dropped == 3 ? 3 << 20 : 101, 0);
        if (dropped++ < 10)
            end += sprintf(end, DROPPED("*:%zu"), line);
        line++;
    }
    cr_assert_eq(fclose(file), 0);
    sprintf(end, "wsort: %d words of more than 100 bytes dropped in all*\n", PIECES);

    struct bytes spoiled = bytes_read(scratch_path("spoiled"));
    check(&(struct example){
        "a file", {.args = {"--parallel=4", "spoiled"}}, .output = oracle.out, .errors = errors});
    check(&(struct example){"a pipe",
                            {.args = {"--parallel=4"}, .input = spoiled, .via = INPUT_PIPE},
                            .output = oracle.out,
                            .errors = errors});
    free(spoiled.data);
}

/* ---- A kernel that refuses */

static struct refusal {
    const char *name;
    unsigned call, verdict;
} refusal;

static bool install_refusal(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, refusal.call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, refusal.verdict),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {COUNT(steps), steps};
    return setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0 &&
           prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0 &&
           prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &filter) == 0;
}

Test(cli_large, plain_reads_where_io_uring_is_refused)
{
    static const struct refusal refusals[] = {
        {"a container", SYS_io_uring_setup, SECCOMP_RET_ERRNO | EPERM},
        {"an old kernel", SYS_io_uring_setup, SECCOMP_RET_ERRNO | ENOSYS},
        {"a low memlock limit", SYS_io_uring_setup, SECCOMP_RET_ERRNO | ENOMEM},
        {"a ring that takes no requests", SYS_io_uring_enter, SECCOMP_RET_ERRNO | EPERM},
    };
    for (size_t i = 0; i < COUNT(refusals); i++) {
        refusal = refusals[i];
        check_sorts_list(refusal.name, (struct run){.args = {"list"}, .prepare = install_refusal});
    }
}

#ifdef HAVE_LIBURING
/* Without this, the test above would pass for a wsort that never tries. */
Test(cli_large, files_are_read_through_io_uring)
{
    refusal = (struct refusal){"io_uring is fatal", SYS_io_uring_setup, SECCOMP_RET_KILL_PROCESS};
    check(&(struct example){
        refusal.name, {.args = {"list"}, .prepare = install_refusal}, .status = 128 + SIGSYS});
}
#endif

enum { MEMORY_LIMIT = 16 << 20 };

static bool limit_memory(void)
{
    return setrlimit(RLIMIT_AS, &(struct rlimit){MEMORY_LIMIT, MEMORY_LIMIT}) == 0;
}

Test(cli, no_memory_is_reported_once)
{
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer needs more address space than the limit");
    struct bytes input = random_list(2 * (size_t)MEMORY_LIMIT);
    struct example example = {"a file",
                              {.input = input, .prepare = limit_memory},
                              .errors = "wsort: *memory*\n",
                              .status = 2};
    check(&example);
    example.name = "a pipe";
    example.run.via = INPUT_PIPE;
    check(&example);
    free(input.data);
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
