/* The table of weights against strxfrm, in locales that have contractions. */
#include "locales.h"
#include "order/weight_table.h"
#include "support/rng.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 8 };

static void load(const char *locale)
{
    locale_make(locale);
    cr_assert_eq(setenv("LOCPATH", scratch_folder(), 1), 0);
    cr_assert(setlocale(LC_COLLATE, locale));
    weight_table_load();
}

/* Returns whether the table tells the string's weights, which must then be the right ones. */
static bool tells(const char *string)
{
    char weights[LONGEST * MOST_WEIGHT_BYTES];
    const char *end = weight_table_transform(weights, string);
    if (!end)
        return false;
    char levels[1024];
    size_t size = (size_t)(end - weights);
    if (strxfrm(levels, string, sizeof levels) >= sizeof levels ||
        strchrnul(levels, LEVEL_END) != levels + size || memcmp(levels, weights, size) != 0)
        cr_assert_fail("wrong weights for \"%s\"", string);
    return true;
}

/* Half of the characters are the locale's `awkward` ones, and the others any in ASCII. */
static void try_random_strings(const char *awkward)
{
    enum { TRIALS = 50000 };
    struct rng rng = rng_start(0);
    size_t told = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        char string[LONGEST + 1] = "";
        for (size_t left = rng_below(&rng, LONGEST + 1); left > 0; left--)
            string[left - 1] = (char)(rng_below(&rng, 2) ? awkward[rng_below(&rng, strlen(awkward))]
                                                         : 1 + (int)rng_below(&rng, 127));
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
    cr_expect_not(tells("t\u00f3"));
}

/* The first two characters of "c'h" are no contraction. */
Test(weight_table, breton)
{
    load("br_FR.UTF-8");
    try_random_strings("c'hCH");
    cr_expect(tells("ac'"));
    cr_expect_not(tells("ac'h"));
}
