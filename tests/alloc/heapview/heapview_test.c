/* heapview from the outside: flags and a script in; text, a message and a status out. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The shell parts the flags. */
static struct outcome heapview(const char *flags, struct bytes script)
{
    const char *build = getenv("BUILD");
    char given[PATH_MAX];
    char absolute[PATH_MAX];
    char command[256];
    snprintf(given, sizeof given, "%s/heapview", build ? build : "build");
    cr_assert(realpath(given, absolute), "%s is missing", given);
    snprintf(command, sizeof command, "exec \"$@\" %s", flags);
    return run_program(absolute, (struct run){.script = command, .input = script});
}

struct example {
    const char *flags;
    struct bytes script;
    const char *text; /* part of the output; with status 2, of the message */
};

static void expect_all(const struct example *examples, size_t count, int status)
{
    for (const struct example *at = examples; at < examples + count; at++) {
        struct outcome got = heapview(at->flags, at->script);
        cr_expect(got.status == status && strstr(status ? got.err.data : got.out.data, at->text) &&
                      (status || got.err.size == 0),
                  "%s: status %d, and no\n%s\nin\n%s%s", at->flags, got.status, at->text,
                  got.out.data, got.err.data);
        outcome_free(&got);
    }
}

#define EXPECT_ALL(examples, status)                                                               \
    expect_all(examples, sizeof(examples) / sizeof *(examples), status)

#define EXACT "--heap halde-exact --pool "
#define MYMALLOC_STEPS "a = malloc 10; b = malloc 30; c = malloc 24; free a; free c"
#define FBT_STEPS "a = malloc 40; b = malloc 140; free a; free b; c = malloc 200"

Test(heapview, whole_output)
{
    struct outcome got =
        heapview(EXACT "100", (struct bytes)BYTES("a = malloc 10\nb = malloc 20\nfree b\n"));
    cr_expect_str_eq(got.out.data,
                     "halde-exact: pool 100, header 16, first fit, merge off\n"
                     "\nstep 1: a = malloc 10\n    0:10   used  a\n   26:58   free\n"
                     "free list: 26:58\n"
                     "\nstep 2: b = malloc 20\n    0:10   used  a\n   26:20   used  b\n"
                     "   62:22   free\nfree list: 62:22\n"
                     "\nstep 3: free b\n    0:10   used  a\n   26:20   free\n   62:22   free\n"
                     "free list: 26:20, 62:22\n"
                     "\nfragmentation 47.6% (largest free block 22 of 42 bytes); "
                     "search length mean 1.00, longest 1, total 2\n");
    outcome_free(&got);
}

Test(heapview, worked_examples)
{
    static const struct example examples[] = {
        {EXACT "64", BYTES("a = malloc 5; b = malloc 7; free a"),
         "21:7   used  b\n  44:4   free\nfree list: 0:5, 44:4\n"},
        {EXACT "64", BYTES("a = malloc 20; free a; b = malloc 4"),
         "0:20  used  b\n  36:12  free\nfree list: 36:12\n"},
        {EXACT "64", BYTES("a = malloc 18; b = malloc 14; free a"),
         "34:14  used  b\nfree list: 0:18\n"},
        {"--heap halde-static",
         BYTES("a = malloc 128; b = malloc 524288; c = malloc 1024; free b; d = malloc 10"),
         "0:128      used  a\n      144:16       used  d\n      176:524256   free\n"
         "   524448:1024     used  c\n   525488:523072   free\n"
         "free list: 176:524256, 525488:523072\n"},
        {"--heap fbt --pool 256", BYTES(FBT_STEPS), "0:56   used  a\n   56:200  used  b\n"},
        {"--heap fbt --pool 256", BYTES(FBT_STEPS), "c = malloc 200\nno room"},
        {"--heap fbt --pool 256", BYTES(FBT_STEPS "; defrag; c = malloc 200"),
         "0:256  used  c\nfree list: empty\n"},
        {"--heap fbt --pool 256", BYTES("a = malloc 240"), "no room"},
        {"--heap mymalloc", BYTES(MYMALLOC_STEPS), "free list: 24:24, 144:3928\n"},
        {"--heap mymalloc", BYTES(MYMALLOC_STEPS "; free b"), "free list: 24:4048\n"},
        {"--heap mymalloc --merge off", BYTES(MYMALLOC_STEPS "; free b"),
         "free list: 24:24, 72:48, 144:24, 192:3880\n"},
    };
    EXPECT_ALL(examples, 0);
}

Test(heapview, a_block_is_split_only_if_more_than_a_header_remains)
{
    static const struct example examples[] = {
        {EXACT "64", BYTES("a = malloc 32"), "0:48  used  a\nfree list: empty\n"},
        {EXACT "64", BYTES("a = malloc 31"), "free list: 47:1\n"},
        {"--heap halde-sbrk --pool 64", BYTES("a = malloc 17"), "free list: empty\n"},
        {"--heap halde-static --pool 64", BYTES("a = malloc 17"), "free list: empty\n"},
        {"--heap mymalloc --pool 96", BYTES("a = malloc 1"), "free list: empty\n"},
    };
    EXPECT_ALL(examples, 0);
}

/* Leaves the list 0:30, 63:10, 106:878. */
#define HOLES "a = malloc 30; x = malloc 1; b = malloc 10; y = malloc 1; free b; free a; "

Test(heapview, policies)
{
    static const struct example examples[] = {
        {EXACT "1000 --fit first", BYTES(HOLES "c = malloc 9"), "free list: 25:5, 63:10, 106:878"},
        {EXACT "1000 --fit best", BYTES(HOLES "c = malloc 9"), "free list: 0:30, 106:878"},
        {EXACT "1000 --fit worst", BYTES(HOLES "c = malloc 9"), "free list: 0:30, 63:10, 131:853"},
        {EXACT "1000 --fit best", BYTES(HOLES "c = malloc 9"), "mean 1.40, longest 3, total 7"},
        {EXACT "1000 --fit best", BYTES(HOLES "c = malloc 10"), "mean 1.20, longest 2, total 6"},
        {EXACT "1000 --merge on", BYTES(HOLES "free x"), "free list: 0:73, 106:878"},
        {EXACT "1000 --merge on", BYTES(HOLES "free x; free y"), "fragmentation 0.0%"},
        {EXACT "1000", BYTES(HOLES "free x; defrag"), "has no defrag"},
    };
    EXPECT_ALL(examples, 0);
}

Test(heapview, steps_and_refusals)
{
    static const struct example examples[] = {
        {EXACT "200", BYTES("a = calloc 4 8; a = realloc a 40"), "48:40   used  a\n"},
        {EXACT "200", BYTES("a = malloc 8; a = realloc a 999; free a"), "free list: 0:8, 24:160"},
        {EXACT "200", BYTES("a = calloc 4294967296 4294967296; free a"), "no room"},
        {EXACT "200", BYTES("a = malloc 8; free a; b = malloc 8; free a"), "now the block of b"},
        {EXACT "200", BYTES("a = malloc 8; free a; free a; b = malloc 1"),
         "refused: halde-exact: free of a block without the magic number (a program aborts"},
        {"--heap mymalloc", BYTES("a = malloc 8; free a; free a"), "without the magic number\n"},
        {"--heap arena --pool 256", BYTES("a = malloc 10; b = calloc 5 8; free a"),
         "32:48   used  b\n   96:144  free\nfree list: 0:16, 96:144\n"},
        {"--heap arena --pool 256", BYTES("a = malloc 10; a = realloc a 40"), "0:48   used  a\n"},
        {"--heap arena", BYTES("a = malloc 8; free a; free a"), "refused: liballoc: double free"},
        {"--heap arena", BYTES("a = malloc 8; free a; b = realloc a 9; c = malloc 1"), "used  c"},
        {EXACT "64", BYTES("\xef\xbb\xbf# no; step\r\n\r\n\tfree=malloc 5;; free free # so\r\n"),
         "step 2: free free\n"},
        {EXACT "64 --svg", BYTES("<b>&\"' = malloc 1"), ">&lt;b&gt;&amp;&quot;'</text>"},
        {EXACT "64 --svg", BYTES(""), ">0:48</text>"},
        {EXACT "64 --svg", BYTES("a = malloc 99"), ">no room: NULL, ENOMEM</text>"},
        {EXACT "1000 --svg", BYTES(HOLES "free y"), " v30 q0"}, /* links cross in three lanes */
        {"--version", BYTES(""), "heapview 1."},
        {"--help", BYTES(""), "Usage: heapview"},
    };
    EXPECT_ALL(examples, 0);
}

#define X64 "xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx"

Test(heapview, wrong_scripts_and_flags)
{
    static const struct example examples[] = {
        {EXACT "64", BYTES("a = malloc 1\r\n\r\nfree b\r\n"), "line 3: unknown name 'b'"},
        {EXACT "64", BYTES("defrag; defrag\rdefrag\nnew"), "line 3: unknown step 'new'"},
        {EXACT "64", BYTES("a = realloc a 1"), "line 1: unknown name 'a'"},
        {EXACT "64", BYTES("a = malloc 18446744073709551616"), "is too large"},
        {EXACT "64", BYTES("a = malloc -1"), "'-1' is not a whole decimal number"},
        {EXACT "64", BYTES("a = malloc"), "expected 'NAME = malloc SIZE'"},
        {EXACT "64", BYTES("malloc 1"), "expected 'NAME = malloc SIZE'"},
        {EXACT "64", BYTES("a = calloc 1 2 3 4 5 6"), "expected 'NAME = calloc COUNT SIZE'"},
        {EXACT "64", BYTES("= = malloc 1"), "'=' needs a name"},
        {EXACT "64", BYTES("\na\0 = malloc 1"), "line 2: byte 0x00 is not text"},
        {EXACT "64", BYTES("\xe4 = malloc 1"), "byte 0xe4 is not UTF-8 text"},
        {EXACT "64", BYTES("\xef\xbf\xbf = malloc 1"), "byte 0xef is not UTF-8 text"},
        {EXACT "64", BYTES(X64 X64 X64 X64), "line 1: a word is longer than 255 bytes"},
        {"", BYTES(""), "--heap is missing"},
        {"--heap", BYTES(""), "--heap needs a value"},
        {"--heap none", BYTES(""), "'none' is not halde-sbrk"},
        {"--heap fbt --fit next", BYTES(""), "'next' is not first, best or worst"},
        {"--heap fbt --merge yes", BYTES(""), "'yes' is not on or off"},
        {"--heap fbt --png", BYTES(""), "unknown flag '--png'"},
        {"--heap fbt -x", BYTES(""), "unknown flag '-x'"},
        {"--heap fbt --pool 4k", BYTES(""), "--pool: '4k' is not a whole decimal number"},
        {"--heap arena --fit best", BYTES(""), "--fit is for the textbook heaps"},
        {"--heap mymalloc --pool 47", BYTES(""), "needs at least 48 bytes"},
        {"--heap arena --pool 31", BYTES(""), "needs at least 32 bytes"},
        {EXACT "1073741825", BYTES(""), "is too large"},
        {"--heap fbt absent", BYTES(""), "absent: No such file"},
        {"--heap fbt .", BYTES(""), ".: Is a directory"},
        {"--heap fbt a b", BYTES(""), "'b' is a second"},
        {"--heap fbt >/dev/full", BYTES(""), "standard output: No space left"},
    };
    EXPECT_ALL(examples, 2);
}
