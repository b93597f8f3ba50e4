/* The way of short numbers, against the one that takes any. */
#include "order/number.h"
#include "support/rng.h"

#include <criterion/criterion.h>

enum { LONGEST = 20, ROUNDS = 100000 };

Test(number, a_short_one_gets_the_same_bytes_as_any)
{
    struct rng rng = rng_start(0);
    size_t short_ones = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        struct alphabet alphabet = {.decimal_point = round % 2 ? '.' : ',',
                                    .thousands_separator = round % 4 == 1 ? ',' : NO_BYTE};
        static const char others[] = "....,,,-/:e \xb1";
        char text[LONGEST + SLACK];
        size_t zeros = rng_below(&rng, 4);
        for (size_t i = 0; i < LONGEST + 2 * sizeof(sixteen); i++) {
            text[i] = (char)(rng_below(&rng, 4) < zeros ? '0' : '0' + rng_below(&rng, 10));
            if (rng_below(&rng, 10) == 0)
                text[i] = others[rng_below(&rng, sizeof others)];
        }
        if (rng_below(&rng, 3) == 0)
            *text = '-';
        struct field field = {text, text + rng_below(&rng, LONGEST)};
        short_ones += number_is_short(number_scan(field, alphabet.decimal_point));
        unsigned char got[LONGEST + SLACK];
        unsigned char wanted[LONGEST + SLACK];
        ptrdiff_t size = number_put_any(wanted, &alphabet, field) - wanted;
        if (number_put(got, &alphabet, field) != got + size ||
            memcmp(got, wanted, (size_t)size) != 0)
            cr_assert_fail("'%.*s' with the point '%c'", (int)field_size(field), text,
                           alphabet.decimal_point);
    }
    cr_expect_gt(short_ones, ROUNDS / 5);
}
