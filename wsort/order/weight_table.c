#include "order/weight_table.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A window holds up to three characters of seven bits each, the latest in the lowest bits. */
enum { ASCII_BITS = 7, ASCII = 1 << ASCII_BITS, PAIRS = ASCII * ASCII, WINDOWS = PAIRS * ASCII };

static struct weights {
    char bytes[MOST_WEIGHT_BYTES];
    unsigned size;
} table[ASCII];

/* A window's bit is set once its weights are known to be those that the table gives. Threads that
 * race to set one only repeat the question. */
static atomic_uint additive[WINDOWS / 32];

enum { PROBE_BYTES = 256 }; /* far more than all levels of three characters */

/* Returns the size of the first level, which it leaves in `levels`, or SIZE_MAX. */
static size_t probe(char levels[PROBE_BYTES], const char *string)
{
    if (strxfrm(levels, string, PROBE_BYTES) >= PROBE_BYTES)
        return SIZE_MAX;
    return (size_t)(strchrnul(levels, LEVEL_END) - levels);
}

/* A character whose weights do not fit gets none, so no window with it is additive. */
void weight_table_load(void)
{
    for (int character = 1; character < ASCII; character++) {
        char levels[PROBE_BYTES];
        size_t size = probe(levels, (char[]){(char)character, 0});
        table[character].size = size <= MOST_WEIGHT_BYTES ? (unsigned)size : 0;
        memcpy(table[character].bytes, levels, table[character].size);
    }
}

static char *put_weights(char *to, unsigned character)
{
    memcpy(to, table[character].bytes, MOST_WEIGHT_BYTES);
    return to + table[character].size;
}

static bool is_known(unsigned window)
{
    return atomic_load_explicit(&additive[window / 32], memory_order_relaxed) >> window % 32 & 1;
}

/* Asks strxfrm whether the window is additive, and notes it if so. */
static bool learn(unsigned window)
{
    if (window >= PAIRS && !is_known(window % PAIRS) && !learn(window % PAIRS))
        return false;
    char string[4] = "";
    char expected[3 * MOST_WEIGHT_BYTES];
    char *end = expected;
    for (int shift = 2 * ASCII_BITS, length = 0; shift >= 0; shift -= ASCII_BITS) {
        unsigned character = window >> shift & (ASCII - 1);
        string[length] = (char)character;
        length += character != 0;
        end = put_weights(end, character);
    }
    char levels[PROBE_BYTES];
    size_t size = (size_t)(end - expected);
    if (probe(levels, string) != size || memcmp(levels, expected, size) != 0)
        return false;
    atomic_fetch_or_explicit(&additive[window / 32], 1U << window % 32, memory_order_relaxed);
    return true;
}

char *weight_table_transform(char *to, const char *string)
{
    for (unsigned window = 0, character; (character = (unsigned char)*string++) != 0;) {
        window = (window << ASCII_BITS | character) % WINDOWS;
        if (character >= ASCII || !(is_known(window) || learn(window)))
            return NULL;
        to = put_weights(to, character);
    }
    return to;
}
