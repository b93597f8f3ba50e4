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
#define NOTE(place, text) "wsort: standard input:" place ": " text "*\n"
#define END_IN_CR(place, words)                                                                    \
    "wsort: " place ": " words " in a carriage return; --crlf strips it\n"
#define BROKEN(place) "wsort: standard input: broken UTF-16 at byte " place ": *\n"

static const struct filter starts[] = {
    {"a mark", BYTES(MARK "b\na\n"), .output = A_B},
    {"a mark alone", BYTES(MARK), .status = 0},
    {"a mark and 100 bytes", BYTES(MARK WORD100), .output = BYTES(WORD100 "\n")},
    {"part of a mark", BYTES("\xef\xbb"), .output = BYTES("\xef\xbb\n")},
    {"a mark further on", BYTES("b\n" MARK "a\n"), .output = A_B},
    {"the mark of an empty file between", BYTES(MARK MARK "b\r\n" MARK MARK "a\r\n" MARK),
     .output = A_B},
    {"a late mark and 100 bytes", BYTES("a\n" MARK WORD100), .output = BYTES(WORD100 "\na\n")},
    {"a mark within a line", BYTES("a\nb" MARK "c\n"), BYTES("a\nb" MARK "c\n"),
     .errors = NOTE("2", "a byte-order mark within")},
    {"CR CR LF", BYTES("b\r\r\n\r\r\na\r\r\n"), .output = A_B},
    {"CRLF, then CR CR LF", BYTES("b\r\na\r\r\n"), .output = A_B},
    {"CR and a last LF", BYTES("b\ra\n"), .output = A_B},
    {"CR and a last CRLF", BYTES("b\ra\r\n\n"), .output = A_B},
    {"CR, then LF", BYTES("b\ra\nc\n"), BYTES("b\ra\nc\n"),
     .errors = NOTE("1", "a carriage return within")},
    {"UTF-16 twice", BYTES(LITTLE "b\0\n\0" LITTLE "a\0"), .output = A_B},
    {"UTF-16 in both byte orders", BYTES(LITTLE "b\0\n\0" BIG "\0a"), .output = A_B},
    {"UTF-16, then UTF-8", BYTES(LITTLE "b\0\n\0fig\n"), BYTES("b\n\u6966\u0a67\n"),
     .errors = NOTE("2", "UTF-8 seems to begin at byte 6,")},
    {"UTF-16, then a letter", BYTES(LITTLE "b\0\n\0a\n"), BYTES("b\n\u0a61\n"),
     .errors = NOTE("2", "UTF-8 seems to begin at byte 6,")},
    {"UTF-16, then an odd size", BYTES(BIG "\0b\0\nplum\n"),
     .errors = NOTE("2", "UTF-8 seems to begin at byte 6,") BROKEN("10 (line 2)"), .status = 2},
    {"UTF-16, UTF-8, UTF-16", BYTES(LITTLE "b\0\n\0fig\nc\0\n\0"), BYTES("b\n\u6966\u0a67c\n"),
     .errors = NOTE("2", "UTF-8 seems to begin at byte 6,")},
    {"Chinese with an LF byte", BYTES(BIG "\x69\x7c\x4e\x0a\0\n\x4e\x0b\0\n"),
     .output = BYTES("\u4e0b\n\u697c\u4e0a\n")},
    {"UTF-8, then UTF-16", BYTES("a\n" BIG "\0b\0\n"), BYTES("a\n" BIG "\0b\0\n"),
     .errors = NOTE("2", "UTF-16 seems to begin")},
    {"UTF-8, then UTF-16 without a mark", BYTES("a\nb\nc\0d\0\n\0"), BYTES("\0\na\nb\nc\0d\0\n"),
     .errors = NOTE("3", "UTF-16 seems to begin")},
    {"a NUL is no sign of it", BYTES("a\nb\0c\n"), .output = BYTES("a\nb\0c\n")},
    {"CRLF", BYTES("b\r\n\r\na\r\n"), .output = A_B},
    {"CRLF, an empty line first", BYTES("\r\nb\r\na"), .output = A_B},
    {"CRLF, then LF", BYTES("b\r\na\n"), .output = A_B},
    {"CRLF keeps other CRs", BYTES("b\r\na\rc\r\n"), BYTES("a\rc\nb\n"),
     .errors = NOTE("2", "a carriage return within")},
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

    {"one late CR", BYTES("b\na\r\n"), BYTES("a\r\nb\n"),
     .errors = END_IN_CR("standard input:2", "1 word ends")},
    {"late CRs", BYTES("b\na\r\n\r\nc\r"), BYTES("\r\na\r\nb\nc\r\n"),
     .errors = END_IN_CR("standard input:2", "3 words end")},
    {"a late CR in a long line that keys keep", BYTES("b\n" WORD101 "\r\n"),
     BYTES(WORD101 "\r\nb\n"), .flags = {"-k1"},
     .errors = END_IN_CR("standard input:2", "1 word ends")},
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

    {"UTF-32 without a mark", BYTES("\0\0\0a\0\0\0\n"), BYTES("\0\0\0a\0\0\0\n"),
     .errors = LOOKS_LIKE("UTF-32")},

    {"-c", BYTES("a\n\n\nb\n" WORD101), .flags = {"-c"},
     .errors = DROPPED("standard input:5") NOTE("2", "2 empty lines skipped")},
    {"-C", BYTES("a\n\nb\n"), .flags = {"-C"}},
    {"-c --lines", BYTES("\na\n"), .flags = {"-c", "--lines"}},

    {"--crlf", BYTES("b\na\r\n\r\n"), A_B, .flags = {"--crlf"}},
    {"--crlf strips one", BYTES("a\r\r\n"), BYTES("a\r\n"), .flags = {"--crlf", "--raw"}},
    {"--crlf and 100 bytes", BYTES("a\n" WORD100 "\r\n"), BYTES(WORD100 "\na\n"),
     .flags = {"--crlf"}},
    {"--crlf with --lines", BYTES("a\r\n\r\n"), BYTES("\na\n"), .flags = {"--crlf", "--lines"}},
    {"--raw keeps a mark and CRs", BYTES(MARK "a\r\nb\r\n"), BYTES("b\r\n" MARK "a\r\n"),
     .flags = {"--raw"}},
    {"--raw keeps UTF-16", BYTES(LITTLE "a"), BYTES(LITTLE "a\n"), .flags = {"--raw"}},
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
     .errors = END_IN_CR("two:2", "1 word ends")},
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
                          .errors = END_IN_CR("list:2", "1000000 words end")});
}

/* `tail` is a format for printf(1), which goes behind 300,000 lines and before as many more. */
static void check_late(const char *tail, struct bytes output, const char *errors)
{
    static const char *const ways[] = {"\"$@\" list", "\"$@\" - <list", "cat list | \"$@\""};
    for (size_t i = 0; i < COUNT(ways); i++) {
        char script[200];
        snprintf(script, sizeof script,
                 "some() { yes a | head -n 300000; }; { some; printf '%s'; some; } >list; %s", tail,
                 ways[i]);
        check_example(&(struct example){
            script, {.args = {"-u"}, .script = script}, .output = output, .errors = errors});
    }
}

Test(saved, trouble_is_found_anywhere_in_a_large_list)
{
    check_late(MARK "b\\n", (struct bytes)A_B, NULL);
    check_late("b" MARK "\\n", (struct bytes)BYTES("a\nb" MARK "\n"),
               "*:300001: a byte-order mark*\n");
    check_late("b\\rc\\n", (struct bytes)BYTES("a\nb\rc\n"),
               "*:300001: a carriage return within*\n");
    check_late("b\\r\\r\\n", (struct bytes)BYTES("a\nb\r\r\n"),
               "*:300001: 1 word ends in a carriage*\n");
    check_late(BIG "\\0b\\0\\n", (struct bytes)BYTES("a\n" BIG "\0b\0\n"),
               "*:300001: UTF-16 seems*\n");
}
