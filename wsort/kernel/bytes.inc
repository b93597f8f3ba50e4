/*
 * The byte loops of a kernel: has_unusual, find_bytes and find_ends. The including file supplies
 *
 *   VECTOR_BYTES                     the width of its vectors
 *   uint64_t equal_bits(text, byte)  bit i set where text[i] is that byte, for 64 bytes
 *   unsigned count_bits(bits)
 *
 * and one of these:
 *
 *   void list_bits(bits, base, to)   stores base + i for each bit i; may write 64 in all
 *   lowest_bit(bits)                 a macro: its number, or anything if there is none
 */

#ifdef lowest_bit
/* It stores eight at a time even if there are fewer, since a loop over each bit would be
 * mispredicted. */
INLINE void list_bits(uint64_t bits, size_t base, uint16_t *ends)
{
    do {
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            *ends++ = (uint16_t)(base + lowest_bit(bits));
            bits &= bits - 1;
        }
    } while (bits);
}
#endif

typedef unsigned char bytes __attribute__((vector_size(VECTOR_BYTES), aligned(1), may_alias));

typedef signed char signed_bytes __attribute__((vector_size(VECTOR_BYTES)));

static TARGET bool has_unusual(const char *text, size_t size)
{
    bytes found = {0};
#pragma GCC unroll 4
    for (size_t at = 0; at < size; at += VECTOR_BYTES) {
        bytes in = *(const bytes *)(text + at);
        /* The sum brings 0xef to 0xff, and 0, to the 18 lowest signed values. */
        found |= (bytes)((signed_bytes)(in + 0x91) < -128 + 18) | (bytes)(in == '\r');
    }
    unsigned char any = 0;
    for (size_t i = 0; i < VECTOR_BYTES; i++)
        any |= found[i];
    return any != 0;
}

static TARGET struct masks find_bytes(const char *text, char first, char second)
{
    return (struct masks){equal_bits(text, first), equal_bits(text, second)};
}

static TARGET size_t find_ends(const char *text, size_t size, char end, uint16_t *ends)
{
    size_t count = 0;
    for (size_t at = 0; at < size && count < ENOUGH_ENDS; at += 64) {
        uint64_t bits = equal_bits(text + at, end);
        if (size - at < 64)
            bits &= ((uint64_t)1 << (size - at)) - 1;
        list_bits(bits, at, ends + count);
        count += count_bits(bits);
    }
    return count;
}
