/*
 * Tells which bytes of CSV stand inside quotes, 64 at a time.
 *
 * A quote opens only at the start of a cell. The next one closes, unless another follows at once:
 * RFC 4180's doubled quote is a close and a reopening. Any other quote is an ordinary byte, as in
 * 5" nail. Without those, a byte is inside if an odd number of quotes leads up to it (G. Langdale
 * and D. Lemire, "Parsing gigabytes of JSON per second", 2019).
 */
#ifndef WSORT_QUOTES_H
#define WSORT_QUOTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zero is the state at the start of a record. */
struct quote_state {
    bool inside;
    bool within_cell; /* a quote could not open here */
};

/* Returns a bit for each of the first `size` bytes of 64. */
static inline uint64_t first_bits(size_t size)
{
    return size >= 64 ? UINT64_MAX : ((uint64_t)1 << size) - 1;
}

static inline uint64_t running_parity(uint64_t bits)
{
#pragma GCC unroll 6
    for (int shift = 1; shift < 64; shift *= 2)
        bits ^= bits << shift;
    return bits;
}

/* Takes a bit for each quote, and for each separator or line end, of the next `size` bytes: from 1
 * to 64. Returns a bit for each byte from an opening quote up to its closing one. */
static inline uint64_t quotes_advance(struct quote_state *state, uint64_t quotes,
                                      uint64_t delimiters, size_t size)
{
    for (quotes &= first_bits(size);;) {
        uint64_t inside = running_parity(quotes) ^ -(uint64_t)state->inside;
        uint64_t may_open = (quotes | delimiters) << 1 | !state->within_cell;
        uint64_t strays = quotes & inside & ~may_open;
        if (!strays) {
            state->inside = inside >> (size - 1) & 1;
            state->within_cell = !((quotes | delimiters) >> (size - 1) & 1);
            return inside;
        }
        quotes ^= strays & -strays;
    }
}

#endif
