/* A list large enough for many chunks, buckets and threads, held against sort(1). */
#include "example.h"
#include "support/rng.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <errno.h>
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

TestSuite(large, .init = make_list, .fini = free_list);

static void check_sorts_list(const char *name, struct run run)
{
    check_example(&(struct example){name, run, .output = oracle.out});
}

Test(large, any_threads_with_either_allocator)
{
    static const char *const threads[] = {"--parallel=1", "--parallel=2", "--parallel=16"};
    for (size_t i = 0; i < COUNT(threads); i++) {
        check_sorts_list(threads[i],
                         (struct run){.args = {threads[i], "--allocator=mutex", "list"}});
        check_sorts_list(threads[i],
                         (struct run){.args = {threads[i], "--allocator=per-thread", "list"}});
    }
}

Test(large, standard_input)
{
    check_sorts_list("a file", (struct run){.input = list});
    check_sorts_list("a pipe", (struct run){.input = list, .via = INPUT_PIPE});
}

#ifdef __x86_64__
#define CPU_HAS(feature) __builtin_cpu_supports(feature)
#else
#define CPU_HAS(feature) false
#endif

Test(large, each_kernel_sorts_or_is_refused)
{
    const struct {
        const char *flag;
        bool runs;
    } kernels[] = {
        {"--kernel=portable", true},
        {"--kernel=sse2", CPU_HAS("sse2")},
        {"--kernel=avx2", CPU_HAS("avx2")},
        {"--kernel=avx512", CPU_HAS("avx512vbmi2")},
    };
    for (size_t i = 0; i < COUNT(kernels); i++) {
        struct run run = {.args = {kernels[i].flag, "list"}};
        if (kernels[i].runs)
            check_sorts_list(kernels[i].flag, run);
        else
            check_example(
                &(struct example){kernels[i].flag, run, .errors = "wsort: *\n", .status = 2});
    }
}

Test(large, a_full_disk_is_reported_once)
{
    check_example(&(struct example){"a full disk",
                                    {.args = {"--parallel=4", "list"}, .output_path = "/dev/full"},
                                    .errors = "wsort: *: No space left on device\n",
                                    .status = 2});
}

Test(large, warnings_name_the_first_ten_lines)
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
    check_example(&(struct example){
        "a file", {.args = {"--parallel=4", "spoiled"}}, .output = oracle.out, .errors = errors});
    check_example(&(struct example){"a pipe",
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

Test(large, plain_reads_where_io_uring_is_refused)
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
Test(large, files_are_read_through_io_uring)
{
    refusal = (struct refusal){"io_uring is fatal", SYS_io_uring_setup, SECCOMP_RET_KILL_PROCESS};
    check_example(&(struct example){
        refusal.name, {.args = {"list"}, .prepare = install_refusal}, .status = 128 + SIGSYS});
}
#endif
