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

/* Each pair is a script in C, and one in the plain notation with the same output. */
Test(heapview, c_gives_the_steps_of_the_plain_notation)
{
    static const char *const pairs[][2] = {
        {"char *m1, *m2;\nm1 = (char *) malloc(128);\nm2 = malloc(512*1024); /* half */\nfree(m1);",
         "m1 = malloc 128; m2 = malloc 524288; free m1"},
        {"\xef\xbb\xbfvoid *a = malloc(1),\r\n *b = calloc(2,\r\n3); // free(a);\r\n/* "
         ";\r\n*/free(b)",
         "a = malloc 1; b = calloc 2 3; free b"},
        {"a = malloc(0x1fUL + 010 - 2 * (3 - 5) + 7 / 2 % 2 + (1 << 4 >> 1))", "a = malloc 52"},
        {"a = malloc 010 // ten\nb = calloc 0x2 3*4", "a = malloc 10; b = calloc 2 12"},
        {"const size_t n = 3; long long *a = malloc(n * sizeof *a + sizeof(unsigned short int))",
         "a = malloc 26"},
        {"struct node *a = (struct node *)malloc(sizeof(struct mblock)); tree *b = (tree "
         "*)malloc(1)",
         "a = malloc 16; b = malloc 1"},
        {"initHeap(); a = fbtMalloc(1); b = my_malloc(2); fbtFree(a); my_free(b); fbtDefragHeap();",
         "a = malloc 1; b = malloc 2; free a; free b; defrag"},
        {"#include <stdlib.h>\nint main(void)\n{\nchar *p[2];\np[2 - 1] =\nmalloc(4);\n"
         "printList();\nfree(p[1]);\nreturn 0;\n}\n",
         "p[1] = malloc 4; free p[1]"},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        struct outcome got[2];
        for (size_t j = 0; j < 2; j++) {
            got[j] =
                heapview("--heap fbt", (struct bytes){(char *)pairs[i][j], strlen(pairs[i][j])});
            cr_expect_eq(got[j].status, 0, "%s: %s", pairs[i][j], got[j].err.data);
        }
        bytes_expect(got[0].out, got[1].out, pairs[i][0]);
        outcome_free(&got[0]);
        outcome_free(&got[1]);
    }
}

Test(heapview, pointers_and_odd_names)
{
    static const struct example examples[] = {
        {EXACT "64", BYTES("char *a = NULL; a = realloc(a, 5); free(NULL)"),
         "2: free NULL\n   0:5 "},
        {EXACT "64", BYTES("a = malloc(5); char *b = a; a = 0; free(b)"), "free b\n   0:5   free"},
        {EXACT "64", BYTES("//a = malloc 010; free //a"), "step 2: free //a\n   0:10  free"},
        {EXACT "64", BYTES("/* = malloc 1; (a) = realloc /* 2; free (a)"), "step 3: free (a)"},
        {EXACT "64", BYTES("int = malloc 1; NULL = malloc 1; free NULL"),
         "used  int\n  17:1   free"},
        {"--hea fbt", BYTES(""), "fbt: pool"},
    };
    EXPECT_ALL(examples, 0);
}

Test(heapview, headers_and_bits)
{
    static const struct example examples[] = {
        {EXACT "100 --headers", BYTES("a = malloc 10; b = malloc 20; free b"),
         "    0:10   [next 0xbaadf00d | size 10]  used  a\n"
         "   26:20   [next 62         | size 20]  free\n"
         "   62:22   [next NULL       | size 22]  free\n"},
        {"--heap mymalloc --headers", BYTES(MYMALLOC_STEPS),
         "[size 48   | next 0xc0cac01aadd511fe | previous 0xc0cac01aadd511fe]  used  b\n"
         "   144:3928  [size 3928 | next NULL               | previous 24  "},
        {"--heap arena --headers", BYTES("a = malloc 1"), "[span 32      | magic (checksum)]"},
        {EXACT "100 --headers --svg", BYTES("a = malloc 1"), ">next 0xbaadf00d</text>"},
        {EXACT "100 --bits 32", BYTES("malloc(10)"), "free list: 18:74\n"},
        {EXACT "100 --bits 64", BYTES("malloc(10)"), "free list: 26:58\n"},
        {EXACT "100 --bits 32", BYTES("a = malloc(sizeof(long)); b = malloc 1; free a; free b"),
         "free list: 12:1, 0:4, 21:71\n"},
        {"--heap halde-sbrk --pool 64 --bits 32", BYTES("a = malloc 33"), "free list: 48:8\n"},
        {"--heap fbt --pool 100 --bits 32", BYTES("a = malloc 51"), "free list: 59:41\n"},
        {"--heap fbt --pool 100 --bits 32", BYTES("a = malloc 52"), "free list: empty\n"},
        {"--heap mymalloc --bits 32 --headers", BYTES(MYMALLOC_STEPS),
         "36:36    [size 36   | next 0xadd511fe | previous 0xadd511fe]  used  b\n"
         "    84:4000  [size 4000 | next NULL       | previous 12  "},
    };
    EXPECT_ALL(examples, 0);
}

Test(heapview, wrong_c)
{
    static const struct example examples[] = {
        {EXACT "64", BYTES("/*\n*/ char *a;\nfree(a);"), "line 3: 'a' has no value yet"},
        {EXACT "64", BYTES("a = malloc(1\nfree(a);"), "line 1: expected ')' before 'free'"},
        {EXACT "64", BYTES("\n/* open\n\n"), "line 2: the comment is not closed"},
        {EXACT "64", BYTES("a = malloc(1) free(a)"), "expected ';' before 'free'"},
        {EXACT "64", BYTES("a = malloc(1 % 0)"), "division by zero"},
        {EXACT "64", BYTES("a = malloc(0xffffffffffffffff + 1)"), "the result is too large"},
        {EXACT "64", BYTES("a = malloc(1 << 64)"), "a count from 0 to 63"},
        {EXACT "64", BYTES("a = malloc(08)"), "'08' is not an octal number"},
        {EXACT "64", BYTES("a = malloc(1.5)"), "'1.5' is not a whole decimal number"},
        {EXACT "64", BYTES("a = malloc((char)300)"), "300 does not fit its type"},
        {EXACT "64", BYTES("a = malloc((n * 2))"), "unknown name 'n'"},
        {EXACT "64", BYTES("a = malloc(sizeof(struct node))"), "size of this type is not known"},
        {EXACT "64", BYTES("char *a, b = malloc(1)"), "a pointer needs a type with a '*'"},
        {EXACT "64", BYTES("a = malloc(1); free(a + 1)"), "'a' is a pointer"},
        {EXACT "64", BYTES("a = malloc(1); a[1] = 0"), "a write to the block of 'a'"},
        {EXACT "64", BYTES("a = malloc(1); a++"), "expected '=' before '++'"},
        {EXACT "64", BYTES("free(malloc(1))"), "a call cannot stand within a call"},
        {EXACT "64", BYTES("a = strdup(b)"), "unknown function 'strdup'"},
        {EXACT "64", BYTES("for (;;) malloc(1);"), "cannot follow 'for'"},
        {EXACT "64", BYTES("void f(void) {}"), "cannot follow the function 'f'"},
        {EXACT "64", BYTES("int main() { return 0; defrag; }"), "behind the end of main"},
        {EXACT "64", BYTES("malloc(1); initHeap();"), "before the first step"},
        {EXACT "64 --bits 16", BYTES(""), "'16' is not 32 or 64"},
        {"--heap arena --bits 32", BYTES(""), "--bits is for the textbook heaps"},
    };
    EXPECT_ALL(examples, 2);
}

#define TIMES4(text) text text text text
#define TIMES64(text) TIMES4(TIMES4(TIMES4(text)))

Test(heapview, limits)
{
    static const struct example within[] = {
        {EXACT "64", BYTES("int n = " TIMES64("(") "1" TIMES64(")") "; malloc(n)"), "malloc 1\n"},
        {EXACT "64", BYTES("a" TIMES64(TIMES64(" \t")) "= malloc 1"), "a = malloc 1\n"},
    };
    static const struct example beyond[] = {
        {EXACT "64", BYTES("int n = " TIMES64("(") "(1"), "nested more than 64 deep"},
        {EXACT "64", BYTES("n = " TIMES64("a[") "a[1"), "nested more than 64 deep"},
        {EXACT "64", BYTES("n = " TIMES64(TIMES64("1+")) "1"), "more than 4096 words and symbols"},
    };
    EXPECT_ALL(within, 0);
    EXPECT_ALL(beyond, 2);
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
