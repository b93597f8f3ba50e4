/* The table of weights against strxfrm, in locales that have contractions. */
#include "locales.h"
#include "order/weight_table.h"
#include "support/rng.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 8, ENOUGH = LONGEST * MOST_WEIGHT_BYTES };

static void load(const char *locale)
{
    locale_make(locale);
    cr_assert_eq(setenv("LOCPATH", scratch_folder(), 1), 0);
    cr_assert(setlocale(LC_COLLATE, locale));
}

/* Returns whether the table tells the string's weights, which must then be the right ones. */
static bool tells(const char *string)
{
    char weights[ENOUGH + MOST_WEIGHT_BYTES];
    const char *end =
        weight_table_transform(weights, ENOUGH, (struct word){string, strlen(string)});
    if (!end)
        return false;
    char levels[1024];
    size_t size = (size_t)(end - weights);
    if (strxfrm(levels, string, sizeof levels) >= sizeof levels ||
        strchrnul(levels, LEVEL_END) != levels + size || memcmp(levels, weights, size) != 0)
        cr_assert_fail("wrong weights for \"%s\"", string);
    return true;
}

/* Appends one of the characters, which are in UTF-8. */
static char *append_one_of(struct rng *rng, char *to, const char *characters)
{
    const char *at;
    do
        at = characters + rng_below(rng, strlen(characters));
    while ((*at & 0xc0) == 0x80);
    do
        *to++ = *at++;
    while ((*at & 0xc0) == 0x80);
    return to;
}

/* Half of the characters are the locale's `awkward` ones, and the others any in ASCII. */
static void try_random_strings(const char *awkward)
{
    enum { TRIALS = 50000 };
    struct rng rng = rng_start(0);
    size_t told = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        char string[4 * LONGEST + 1] = "";
        char *end = string;
        for (size_t left = rng_below(&rng, LONGEST + 1); left > 0; left--) {
            if (rng_below(&rng, 2))
                end = append_one_of(&rng, end, awkward);
            else
                *end++ = (char)(1 + rng_below(&rng, 127));
        }
        told += tells(string);
    }
    cr_expect_gt(told, TRIALS / 2);
}

Test(weight_table, hungarian)
{
    load("hu_HU.UTF-8");
    try_random_strings("dzsDZS");
    cr_expect(tells("Buda-1"));
    cr_expect_not(tells("eddzs"));
    try_random_strings("csCSgyny\u00f3\u00f6\u0151\u0170\u0308\u030b");
    cr_expect(tells("t\u00f3"));
}

/* The first two characters of "c'h" are no contraction. */
Test(weight_table, breton)
{
    load("br_FR.UTF-8");
    try_random_strings("c'hCH");
    cr_expect(tells("ac'"));
    cr_expect_not(tells("ac'h"));
}

Test(weight_table, czech)
{
    load("cs_CZ.UTF-8");
    try_random_strings("chCH\u010d\u0159\u017d\u00e1\u030c\u20ac");
    cr_expect(tells("\u010daj"));
    cr_expect_not(tells("\u010dech"));
}

/* A Cyrillic i and a breve are one letter, and a Thai vowel changes places with its consonant. */
Test(weight_table, contractions_beyond_ascii)
{
    load("en_US.UTF-8");
    try_random_strings("\u0438\u0418\u0439\u0306\u0e40\u0e01\u0e32l\u00b7\u00df\u4e2d");
    try_random_strings("\u0cc6\u0cc2\u0cd5\u0dd9\u0dcf\u0dca\u0627\u0653");
    cr_expect(tells("\u043c\u0438\u0440"));
    cr_expect_not(tells("\u0438\u0306"));
}

Test(weight_table, leaves_alone_what_it_cannot_hold)
{
    load("en_US.UTF-8");
    static const char *const others[] = {"a\xff",        "\xc3",     "\xc3(",      "\xc0\xaf",
                                         "\xe0\x80\xaf", "\xe2\x82", "\U0001f600", "\u0fb2"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        cr_expect_not(tells(others[i]), "string %zu", i);
    size_t told = 0;
    for (int i = 0x100; i < 0x500; i++)
        told += tells((const char[]){(char)(0xc0 | i >> 6), (char)(0x80 | i % 64), 0});
    cr_expect(told > 200 && told <= 254, "%zu characters", told);
}
