#include "order/weight_table.h"

#include <pthread.h>
#include <stdatomic.h>

/* Characters are numbered from 1 as they occur. A window holds the numbers of up to three, the
 * latest in the lowest bits. */
enum { UNTABLED = 255, PAIRS = 1 << 16, WINDOWS = 1 << 24 };

enum { CODE_POINTS = 0x10000, TIBETAN = 0x0f };

static struct character {
    char weights[MOST_WEIGHT_BYTES];
    unsigned char size;
    char text[3];
} characters[UNTABLED];

/* A character is filled in under the lock, and before its number is published. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned numbered;
static atomic_uchar numbers[CODE_POINTS];

/* A bit is set once a window's weights are known to be those that the table gives, or a pair's not
 * to be. Threads that race to set one only repeat the question. */
static atomic_uint additive[WINDOWS / 32], contracted[PAIRS / 32];

enum { PROBE_BYTES = 256 }; /* far more than all levels of three characters */

/* Returns the size of the first level, which it leaves in `levels`, or SIZE_MAX. */
static size_t probe(char levels[PROBE_BYTES], const char *string)
{
    if (strxfrm(levels, string, PROBE_BYTES) >= PROBE_BYTES)
        return SIZE_MAX;
    return (size_t)(strchrnul(levels, LEVEL_END) - levels);
}

static unsigned add_character(unsigned code_point, struct word text)
{
    char string[sizeof characters->text + 1] = "";
    char levels[PROBE_BYTES];
    size_t size = probe(levels, memcpy(string, text.text, text.size));
    if (size > MOST_WEIGHT_BYTES || code_point >> 8 == TIBETAN || numbered + 1 == UNTABLED)
        return UNTABLED;
    struct character *character = &characters[++numbered];
    memcpy(character->weights, levels, size);
    memcpy(character->text, string, sizeof character->text);
    character->size = (unsigned char)size;
    return numbered;
}

static __attribute__((noinline)) unsigned learn_character(unsigned code_point, struct word text)
{
    pthread_mutex_lock(&lock);
    if (numbers[code_point] == 0)
        numbers[code_point] = (unsigned char)add_character(code_point, text);
    pthread_mutex_unlock(&lock);
    return numbers[code_point];
}

static bool has_bit(const atomic_uint *bits, unsigned index)
{
    return atomic_load_explicit(&bits[index / 32], memory_order_relaxed) >> index % 32 & 1;
}

static void set_bit(atomic_uint *bits, unsigned index)
{
    atomic_fetch_or_explicit(&bits[index / 32], 1U << index % 32, memory_order_relaxed);
}

static char *put_weights(char *to, size_t number)
{
    memcpy(to, characters[number].weights, MOST_WEIGHT_BYTES);
    return to + characters[number].size;
}

/* Asks strxfrm whether the window is additive, and notes the answer. */
static __attribute__((noinline)) bool learn_window(unsigned window)
{
    unsigned pair = window % PAIRS;
    if ((window & 0xff) == UNTABLED || has_bit(contracted, pair) ||
        (window != pair && !has_bit(additive, pair) && !learn_window(pair)))
        return false;
    char string[3 * sizeof characters->text + 1] = "";
    char expected[3 * MOST_WEIGHT_BYTES];
    char *end = expected;
    for (int shift = 16; shift >= 0; shift -= 8) {
        unsigned number = window >> shift & 0xff;
        memcpy(string + strlen(string), characters[number].text, sizeof characters->text);
        end = put_weights(end, number);
    }
    char levels[PROBE_BYTES];
    size_t size = (size_t)(end - expected);
    bool adds_up = probe(levels, string) == size && memcmp(levels, expected, size) == 0;
    if (adds_up || window == pair)
        set_bit(adds_up ? additive : contracted, window);
    return adds_up;
}

/* Decodes two or three bytes of UTF-8. Returns their number, or 0 for anything else. */
static inline size_t decode(const unsigned char *at, size_t left, unsigned *code_point)
{
    if (left < 2 || (at[1] & 0xc0) != 0x80)
        return 0;
    *code_point = (at[0] & 0x1fU) << 6 | (at[1] & 0x3f);
    if (at[0] >= 0xc2 && at[0] < 0xe0)
        return 2;
    if (left < 3 || (at[0] & 0xf0) != 0xe0 || (at[2] & 0xc0) != 0x80)
        return 0;
    *code_point = *code_point << 6 | (at[2] & 0x3f);
    return *code_point >= 0x800 ? 3 : 0;
}

struct progress {
    const char *at;
    char *to;
    unsigned window;
};

/* Takes ASCII for as long as its windows are known, which none is that ends in an unnumbered
 * character. With no call in it, the loop keeps all that it needs in registers. */
static inline struct progress put_known(struct progress done, const char *end, const char *full)
{
    for (; done.at < end && done.to < full; done.at++) {
        unsigned char byte = (unsigned char)*done.at;
        size_t number = atomic_load_explicit(&numbers[byte], memory_order_acquire);
        unsigned window = done.window % PAIRS << 8 | (unsigned)number;
        if (byte >= 0x80 || !has_bit(additive, window))
            break;
        done.window = window;
        done.to = put_weights(done.to, number);
    }
    return done;
}

char *weight_table_transform(char *to, size_t enough, struct word text)
{
    const char *full = to + enough;
    const char *end = text.text + text.size;
    struct progress done = {.at = text.text};
    done.to = to;
    while (done = put_known(done, end, full), done.at < end && done.to < full) {
        unsigned code_point = (unsigned char)*done.at;
        size_t size = 1;
        if (code_point >= 0x80 &&
            !(size = decode((const unsigned char *)done.at, (size_t)(end - done.at), &code_point)))
            return NULL;
        unsigned number = atomic_load_explicit(&numbers[code_point], memory_order_acquire);
        if (number == 0) {
            if (code_point == 0)
                break;
            number = learn_character(code_point, (struct word){done.at, size});
        }
        done.window = done.window % PAIRS << 8 | number;
        if (!has_bit(additive, done.window) && !learn_window(done.window))
            return NULL;
        done.to = put_weights(done.to, number);
        done.at += size;
    }
    return done.to;
}
