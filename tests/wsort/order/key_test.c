/* Keys by example: what -k selects, how each kind compares, and what is refused. */
#include "example.h"

#include <criterion/criterion.h>

static const struct filter orders[] = {
    {"a position within a number", BYTES("38\n45\n"), BYTES("45\n38\n"), .flags = {"-n", "-k1.2"}},
    {"a key with options inherits none", BYTES("4\n17\n30\n"), BYTES("4\n30\n17\n"),
     .flags = {"-n", "-k1r"}},
    {"the unit counts before the value", BYTES("1M\n5000K\n"), BYTES("5000K\n1M\n"),
     .flags = {"-h"}},
    {"long numbers are exact", BYTES("0" WORD100 WORD100 "2\n" WORD100 WORD100 "1.9\n-0\n-.01\n"),
     BYTES("-.01\n-0\n" WORD100 WORD100 "1.9\n0" WORD100 WORD100 "2\n"), .flags = {"-ns"}},
    {"no byte separates thousands in the C locale", BYTES("9\n1\2005\n"), BYTES("1\2005\n9\n"),
     .flags = {"-n"}},
    {"floating point", BYTES("inf\n0x10\n1e1\n-inf\nx\n-1e-4940\n"),
     BYTES("x\n-inf\n-1e-4940\n1e1\n0x10\ninf\n"), .flags = {"-g"}},
    {"NaNs lie between text and numbers", BYTES("-inf\nnan\nx\nNAN\n"), BYTES("x\nnan\n-inf\n"),
     .flags = {"-gu"}},
    {"months", BYTES(" dec\nFebruary\nmaj\nJAN\n"), BYTES("maj\nJAN\nFebruary\n dec\n"),
     .flags = {"--sort=mon"}},
    {"versions", BYTES("a-1.10\na-1.9.tar.gz\na-1.9\na-1.9~rc1\n.a\n..\n"),
     BYTES("..\n.a\na-1.9~rc1\na-1.9\na-1.9.tar.gz\na-1.10\n"), .flags = {"--version-sort"}},
    {"keys in both directions", BYTES("b,1\na,2\nb,10\nab,3\n"), BYTES("b,1\nb,10\nab,3\na,2\n"),
     .flags = {"-t,", "-k1,1r", "--key=2n"}},
    {"NUL as the separator", BYTES("a\0z\nb\0y\n"), BYTES("b\0y\na\0z\n"),
     .flags = {"-t\\0", "-k2"}},
    {"a field beyond all counts", BYTES("b\na\n"), BYTES("b\na\n"),
     .flags = {"-s", "-k99999999999999999999.99999999999999999999"}},
    {"counts are of lines, not of keys", BYTES("1\n01\n1\n"), BYTES("      1 01\n      2 1\n"),
     .flags = {"-n", "--count"}},

    {"no line is dropped", BYTES("2\n\n" WORD101 "\n"), BYTES("\n2\n" WORD101 "\n"),
     .flags = {"-n"}},
    {"-t alone is no order", BYTES("b\n\na\n"), BYTES("a\nb\n"), .flags = {"-ta"}},
    {"a mark and CRLF", BYTES("\357\273\27710\r\n\r\n9\r\n"), BYTES("\n9\n10\n"), .flags = {"-n"}},
    {"CR", BYTES("10\r\r9\r"), BYTES("\n9\n10\n"), .flags = {"-n"}},
    {"UTF-16", BYTES("\377\3762\0\r\0\n\0\r\0\n\0001\0"), BYTES("\n1\n2\n"), .flags = {"-k1"}},
};

Test(key, orders)
{
    check_filters(orders, COUNT(orders));
}

static const struct {
    const char *args[2], *errors;
} refusals[] = {
    {{"-k0"}, "wsort: invalid key '0': fields are numbered from 1\n"},
    {{"-k1,0"}, "wsort: invalid key '1,0': fields are numbered from 1\n"},
    {{"-k1.0"}, "wsort: invalid key '1.0': characters are numbered from 1\n"},
    {{"-k", ""}, "wsort: invalid key '': a field number is missing\n"},
    {{"-k-1"}, "wsort: invalid key '-1': a field number is missing\n"},
    {{"-k2,"}, "wsort: invalid key '2,': a field number is missing\n"},
    {{"-k2.n"}, "wsort: invalid key '2.n': a character position must follow*\n"},
    {{"-k1", "-k2x"}, "wsort: invalid key '2x': stray 'x'*\n"},
    {{"-k1,2,3"}, "wsort: invalid key '1,2,3': stray ',3'*\n"},
    {{"-k1n,1M"}, "wsort: invalid key '1n,1M': options '-Mn' are incompatible\n"},
    {{"-nd"}, "wsort: options '-dn' are incompatible\n"},
    {{"-hV", "-k2"}, "wsort: options '-hV' are incompatible\n"},
    {{"-k"}, "wsort: -k: needs a value\n"},
    {{"-t", ""}, "wsort: -t takes one byte*\n"},
    {{"-t\\t"}, "wsort: -t takes one byte*a tab is*\n"},
    {{"-t,", "-t;"}, "wsort: -t: names two separators\n"},
    {{"--sort=size"}, "wsort: --sort takes *, not 'size'\n"},
    {{"--sort="}, "wsort: --sort takes *, not ''\n"},
    {{"-R", "--random-source=absent"}, "wsort: absent: No such file or directory\n"},
    {{"-R", "--random-source=one"}, "wsort: one: --random-source needs at least 16 bytes\n"},
    {{"--random-source=a", "--random-source=b"}, "wsort: --random-source: names two files\n"},
};

Test(key, wrong_ones_are_named)
{
    for (size_t i = 0; i < COUNT(refusals); i++)
        check_example(&(struct example){
            refusals[i].errors,
            {.args = {refusals[i].args[0], refusals[i].args[1]}, .input = BYTES("a\n")},
            .errors = refusals[i].errors,
            .status = 2});
}

Test(key, there_may_be_64)
{
    check_example(
        &(struct example){"64 keys and one more",
                          {.input = BYTES("b\na\n"),
                           .script = "\"$@\" $(seq -f -k%g 64) && \"$@\" $(seq -f -k%g 65)"},
                          .output = BYTES("a\nb\n"),
                          .errors = "wsort: invalid key '65': there may be at most 64 keys\n",
                          .status = 2});
}

Test(key, each_shuffle_is_new_and_keeps_equal_keys_together)
{
    check_example(&(struct example){
        "two shuffles",
        {.script = "(seq 100; seq 100) >list; \"$@\" -R list >first; \"$@\" -R list >second; "
                   "cmp -s first second || uniq first | wc -l"},
        .output = BYTES("100\n")});
}

Test(key, a_small_file_may_be_one_line_under_many_keys)
{
    check_example(&(struct example){
        "a line of 60 KB",
        {.script = "keys=$(seq -f -k%g 64); printf '%060000d\\n' 0 >list; "
                   "\"$@\" $keys list | cmp - list && \"$@\" $keys -m list | cmp - list && "
                   "\"$@\" $keys -c list"},
        .status = 0});
}

/* A NUL takes two bytes in a key, and 500 KB is just below the longest line for this budget. */
Test(key, the_longest_line_leaves_room_for_its_keys)
{
    check_example(&(struct example){
        "long lines under three keys",
        {.args = {"-S16M"},
         .env = {"LC_ALL=C"},
         .script = "keys='-k1r -k1f -k1.2'; for size in 250000 500000 1000000; do "
                   "for end in 3 1 4 1 5 9 2 6; do head -c $size /dev/zero; echo $end; done >list; "
                   "\"$@\" --lines $keys list >sorted || exit; "
                   "sort $keys list | cmp - sorted && echo $size; done"},
        .output = BYTES("250000\n500000\n"),
        .errors = "wsort: list: a line is longer than *\n",
        .status = 2});
}
