/* The quotes of CSV, 64 bytes at a time, against a machine that takes one byte at a time. */
#include "base/quotes.h"
#include "support/rng.h"

#include <criterion/criterion.h>
#include <string.h>

enum place { CELL_START, UNQUOTED, QUOTED, JUST_CLOSED };

static enum place step(enum place place, char byte)
{
    if (place == QUOTED)
        return byte == '"' ? JUST_CLOSED : QUOTED;
    if (byte == '"')
        return place == UNQUOTED ? UNQUOTED : QUOTED;
    return byte == ',' ? CELL_START : UNQUOTED;
}

Test(quotes, agree_with_a_state_machine_wherever_the_text_is_cut)
{
    static const char *const mixes[] = {"\",a", "\"\"\"\",a", "\",,aaaaaaaaaaaaaaaa", "\"a", "\","};
    struct rng rng = rng_start(0);
    for (size_t round = 0; round < 2000; round++) {
        const char *mix = mixes[round % (sizeof mixes / sizeof *mixes)];
        struct quote_state state = {0};
        enum place place = CELL_START;
        for (int piece = 0; piece < 8; piece++) {
            size_t size = rng_below(&rng, 2) ? 64 : 1 + rng_below(&rng, 64);
            uint64_t quotes = 0;
            uint64_t delimiters = 0;
            uint64_t expected = 0;
            for (size_t i = 0; i < 64; i++) { /* the bytes past `size` must not count */
                char byte = mix[rng_below(&rng, strlen(mix))];
                quotes |= (uint64_t)(byte == '"') << i;
                delimiters |= (uint64_t)(byte == ',') << i;
                place = i < size ? step(place, byte) : place;
                expected |= (uint64_t)(place == QUOTED) << i;
            }
            uint64_t inside = quotes_advance(&state, quotes, delimiters, size);
            if ((inside ^ expected) & first_bits(size) || state.inside != (place == QUOTED))
                cr_assert_fail("round %zu, piece %d", round, piece);
        }
    }
}
