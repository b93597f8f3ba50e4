/* Files as people save them: marks, UTF-16 and line ends. */
#include "example.h"
#include "support/rng.h"

#include <criterion/criterion.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MARK "\xef\xbb\xbf"
#define LITTLE "\xff\xfe"
#define BIG "\xfe\xff"
#define A_B BYTES("a\nb\n")
#define LOOKS_LIKE(what) "wsort: standard input: looks like " what "*\n"
#define END_IN_CR(words) "wsort: " words " in a carriage return; --crlf strips it\n"
#define BROKEN(place) "wsort: standard input: broken UTF-16 at byte " place ": *\n"

static const struct filter starts[] = {
    {"a mark", BYTES(MARK "b\na\n"), .output = A_B},
    {"a mark alone", BYTES(MARK), .status = 0},
    {"a mark and 100 bytes", BYTES(MARK WORD100), .output = BYTES(WORD100 "\n")},
    {"part of a mark", BYTES("\xef\xbb"), .output = BYTES("\xef\xbb\n")},
    {"a mark further on", BYTES("b\n" MARK "a\n"), .output = BYTES("b\n" MARK "a\n")},
    {"CRLF", BYTES("b\r\n\r\na\r\n"), .output = A_B},
    {"CRLF, an empty line first", BYTES("\r\nb\r\na"), .output = A_B},
    {"CRLF, then LF", BYTES("b\r\na\n"), .output = A_B},
    {"CRLF keeps other CRs", BYTES("b\r\na\rc\r\n"), .output = BYTES("a\rc\nb\n")},
    {"CRLF and 100 bytes", BYTES(WORD100 "\r\n" WORD101 "\r\n"), BYTES(WORD100 "\n"),
     .errors = DROPPED("standard input:2")},
    {"CR", BYTES("b\r\ra\r"), .output = A_B},
    {"CR and 100 bytes", BYTES(WORD100 "\r" WORD101), BYTES(WORD100 "\n"),
     .errors = DROPPED("standard input:2")},
    {"UTF-16LE", BYTES(LITTLE "b\0\n\0a\0"), .output = A_B},
    {"UTF-16BE", BYTES(BIG "\0b\0\r\0\n\0a"), .output = A_B},
    {"UTF-16, a mark alone", BYTES(LITTLE), .status = 0},
    {"UTF-16 with bytes like LF and CR", BYTES(BIG "\x0a\x0d\x01\x0a"),
     .output = BYTES("\u0a0d\u010a\n")},
    {"UTF-16 sorts as UTF-8", BYTES(BIG "\xd8\x3d\xde\x00\0\n\xff\x21"),
     .output = BYTES("\uff21\n\U0001f600\n")},
    {"Latin-1", BYTES("\xe4\n\xff\na\n"), .output = BYTES("a\n\xe4\n\xff\n")},

    {"half a unit", BYTES(LITTLE "a\0\n\0b"), .errors = BROKEN("6 (line 2)"), .status = 2},
    {"a low surrogate first", BYTES(BIG "\xdc\0\0a"), .errors = BROKEN("2 (line 1)"), .status = 2},
    {"a high surrogate alone", BYTES(BIG "\0\n\xd8\0\0a"), .errors = BROKEN("4 (line 2)"),
     .status = 2},
    {"a high surrogate last", BYTES(LITTLE "a\0\0\xd8"), .errors = BROKEN("4 (line 1)"),
     .status = 2},
    {"broken after CR line ends", BYTES(BIG "\0a\0\r\0b\0\r\xdc\0"),
     .errors = BROKEN("10 (line 3)"), .status = 2},

    {"one late CR", BYTES("b\na\r\n"), BYTES("a\r\nb\n"), .errors = END_IN_CR("1 word ends")},
    {"late CRs", BYTES("b\na\r\n\r\nc\r"), BYTES("\r\na\r\nb\nc\r\n"),
     .errors = END_IN_CR("3 words end")},
    {"gzip", BYTES("\x1f\x8b\x08\0"), BYTES("\x1f\x8b\x08\0\n"), .errors = LOOKS_LIKE("gzip")},
    {"zip", BYTES("PK\3\4\x14"), BYTES("PK\3\4\x14\n"), .errors = LOOKS_LIKE("*zip")},
    {"words that start as zip does", BYTES("PKW\n"), .output = BYTES("PKW\n")},
    {"UTF-16LE without a mark", BYTES("w\0o\0r\0d\0l\0i\0s\0t\0"),
     BYTES("w\0o\0r\0d\0l\0i\0s\0t\0\n"), .errors = LOOKS_LIKE("UTF-16")},
    {"UTF-16BE without a mark", BYTES("\0w\0o\0r\0d\0l\0i\0s\0t\0\n"),
     BYTES("\0w\0o\0r\0d\0l\0i\0s\0t\0\n"), .errors = LOOKS_LIKE("UTF-16")},
    {"UTF-32LE", BYTES(LITTLE "\0\0a\0\0\0"), BYTES(LITTLE "\0\0a\0\0\0\n"),
     .errors = LOOKS_LIKE("UTF-32")},
    {"UTF-32BE", BYTES("\0\0" BIG "\0\0\0a"), BYTES("\0\0" BIG "\0\0\0a\n"),
     .errors = LOOKS_LIKE("UTF-32")},

    {"--crlf", BYTES("b\na\r\n\r\n"), A_B, .flags = {"--crlf"}},
    {"--crlf strips one", BYTES("a\r\r\n"), BYTES("a\r\n"), .flags = {"--crlf", "--raw"}},
    {"--crlf and 100 bytes", BYTES("a\n" WORD100 "\r\n"), BYTES(WORD100 "\na\n"),
     .flags = {"--crlf"}},
    {"--crlf with --lines", BYTES("a\r\n\r\n"), BYTES("\na\n"), .flags = {"--crlf", "--lines"}},
    {"--raw keeps a mark and CRs", BYTES(MARK "a\r\nb\r\n"), BYTES("b\r\n" MARK "a\r\n"),
     .flags = {"--raw"}},
    {"--raw keeps UTF-16", BYTES(LITTLE "a"), BYTES(LITTLE "a\n"), .flags = {"--raw"}},
    {"--raw has no notes", BYTES("\x1f\x8b\x08"), BYTES("\x1f\x8b\x08\n"), .flags = {"--raw"}},
    {"--lines keeps all", BYTES(MARK "a\r\nb\r"), BYTES("b\r\n" MARK "a\r\n"),
     .flags = {"--lines"}},
    {"-z is raw", BYTES(LITTLE "b\0a\r\0"), BYTES("a\r\0" LITTLE "b\0"), .flags = {"-z"}},
};

Test(saved, starts)
{
    check_filters(starts, COUNT(starts));
}

#define BYTE_BY_BYTE "for byte in $BYTES; do printf %b \"$byte\"; sleep 0.02; done | \"$@\""

static const struct example inputs[] = {
    {"each file by its own start",
     {.args = {"one", "two", "-"}, .input = BYTES("c\rd\r")},
     {BYTES(BIG "\0b\0\r\0\n"), BYTES(MARK "a\n")},
     .output = BYTES("a\nb\nc\nd\n")},
    {"a plain file after a CRLF one",
     {.args = {"one", "two"}},
     {BYTES("a\r\n"), BYTES("b\nc\r\n")},
     BYTES("a\nb\nc\r\n"),
     .errors = END_IN_CR("1 word ends")},
    {"a merge",
     {.args = {"-m", "one", "two"}},
     {BYTES(LITTLE "b\0"), BYTES("a\r\nc\r\n")},
     .output = BYTES("a\nb\nc\n")},
    {"UTF-16 from a slow pipe",
     {.env = {"BYTES=\\xfe \\xff \\xd8 \\x3d \\xde \\x00 \\x00 \\r \\x00 \\n \\x00 a"},
      .script = BYTE_BY_BYTE},
     .output = BYTES("a\n\U0001f600\n")},
    {"CRLF from a slow pipe",
     {.env = {"BYTES=\\xef \\xbb \\xbf b \\r \\n a \\r \\n"}, .script = BYTE_BY_BYTE},
     .output = A_B},
};

Test(saved, inputs)
{
    check_examples(inputs, COUNT(inputs));
}

/* ---- One list in every form */

static const struct form {
    const char *encoding;
    struct bytes mark;
} forms[] = {{"UTF-8", BYTES("")},
             {"UTF-8", BYTES(MARK)},
             {"UTF-16LE", BYTES(LITTLE)},
             {"UTF-16BE", BYTES(BIG)}};

/* The caller frees the result, which has room for a few more bytes. */
static struct bytes save_as(struct bytes list, const struct form *form, const char *line_end)
{
    char *text = malloc(2 * list.size);
    size_t room = 4 * list.size + 16;
    char *saved = malloc(room + form->mark.size);
    cr_assert(text && saved);
    size_t size = 0;
    for (size_t i = 0; i < list.size; i++) {
        size_t length = list.data[i] == '\n' ? strlen(line_end) : 1;
        memcpy(text + size, list.data[i] == '\n' ? line_end : list.data + i, length);
        size += length;
    }
    char *from = text;
    char *to = mempcpy(saved, form->mark.data, form->mark.size);
    iconv_t converter = iconv_open(form->encoding, "UTF-8");
    cr_assert_eq(iconv(converter, &from, &size, &to, &room), 0);
    iconv_close(converter);
    free(text);
    return (struct bytes){saved, (size_t)(to - saved)};
}

/* Most letters are surrogate pairs in UTF-16, so some pair lies across any buffer's edge. Many
 * words have just 100 bytes in UTF-8, and the third has 101. */
static struct bytes make_unicode_list(size_t size, size_t *lines)
{
    static const char *const letters[] = {"a",          "\u00e4",     "\u0a0d",     "\uffe5",
                                          "\U00010000", "\U0001f600", "\U0001f40a", "\U0010ffff"};
    struct rng rng = rng_start(size);
    char *text = malloc(size + 400);
    cr_assert(text);
    char *end = text;
    for (*lines = 0; *lines < 3 || end < text + size; ++*lines) {
        size_t length = rng_below(&rng, 4) ? rng_below(&rng, 30) : 100;
        char *stop = end + (*lines == 2 ? 101 : length);
        while (end + 4 <= stop)
            end = stpcpy(end, letters[rng_below(&rng, COUNT(letters))]);
        while (end < stop)
            *end++ = 'z';
        *end++ = '\n';
    }
    return (struct bytes){text, (size_t)(end - text)};
}

static void check_forms(size_t size, const char *flag)
{
    static const char *const line_ends[][2] = {{"\n", "LF"}, {"\r\n", "CRLF"}, {"\r", "CR"}};
    size_t lines;
    struct bytes list = make_unicode_list(size, &lines);
    struct outcome sorted = run_program(
        "sort",
        (struct run){.env = {"LC_ALL=C"}, .input = list, .script = "sed '3d; /^$/d' | \"$@\""});
    cr_assert(sorted.status == 0 && sorted.err.size == 0);

    for (const struct form *form = forms; form < forms + COUNT(forms); form++) {
        for (size_t i = 0; i < COUNT(line_ends); i++) {
            char name[100];
            snprintf(name, sizeof name, "%s, a mark of %zu bytes, %s", form->encoding,
                     form->mark.size, line_ends[i][1]);
            struct bytes saved = save_as(list, form, line_ends[i][0]);
            check_filter(&(struct filter){
                name, saved, sorted.out, {flag}, .errors = DROPPED("standard input:3")});
            if (form->mark.size == 2) {
                char error[100];
                snprintf(error, sizeof error, BROKEN("%zu (line %zu)"), saved.size, lines + 1);
                memset(saved.data + saved.size, 0xdc, 2);
                saved.size += 2;
                check_filter(&(struct filter){name, saved, .flags = {flag}, error, 2});
            }
            free(saved.data);
        }
    }
    outcome_free(&sorted);
    free(list.data);
}

Test(saved, a_small_list_in_every_form)
{
    check_forms(2000, NULL);
}

Test(saved, a_large_list_in_every_form)
{
    check_forms(1500000, "--parallel=3");
}

Test(saved, late_carriage_returns_are_counted_in_a_large_list)
{
    check_example(
        &(struct example){"late CRs",
                          {.args = {"-u", "list"},
                           .script = "{ echo a; yes $'b\\r' | head -n 1000000; } >list; \"$@\""},
                          .output = BYTES("a\nb\r\n"),
                          .errors = END_IN_CR("1000000 words end")});
}
