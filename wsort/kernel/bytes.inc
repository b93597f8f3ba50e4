/*
 * The byte loops of a kernel: encode, decode and find_ends. The including file supplies
 *
 *   VECTOR_BYTES                    the width of its vectors
 *   uint64_t zero_bits(text)        bit i set where text[i] is 0, for 64 bytes
 *   unsigned count_bits(bits)
 */

typedef unsigned char bytes __attribute__((vector_size(VECTOR_BYTES), aligned(1), may_alias));

/* A vector comparison gives all ones, that is -1, where it holds. */
static TARGET void encode(char *text, size_t size)
{
    for (size_t at = 0; at < size; at += VECTOR_BYTES) {
        bytes in = *(bytes *)(text + at);
        *(bytes *)(text + at) = (in - (bytes)(in < '\n')) & ~(bytes)(in == '\n');
    }
}

static TARGET void decode(char *text, size_t size)
{
    for (size_t at = 0; at < size; at += VECTOR_BYTES) {
        bytes in = *(bytes *)(text + at);
        *(bytes *)(text + at) = in + (bytes)(in <= '\n') + ((bytes)(in == 0) & ('\n' + 1));
    }
}

/* Lists eight ends even if there are fewer, since a loop over each would be mispredicted. */
INLINE uint64_t list_eight(uint64_t bits, size_t base, uint16_t *ends)
{
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) {
        ends[i] = (uint16_t)(base + 1 + (size_t)__builtin_ctzll(bits | (uint64_t)1 << 63));
        bits &= bits - 1;
    }
    return bits;
}

static TARGET size_t find_ends(const char *text, size_t size, uint16_t *ends)
{
    size_t count = 0;
    for (size_t at = 0; at < size; at += 64) {
        uint64_t bits = zero_bits(text + at);
        if (size - at < 64)
            bits &= ((uint64_t)1 << (size - at)) - 1;
        uint16_t *next = ends + count;
        count += count_bits(bits);
        do {
            bits = list_eight(bits, at, next);
            next += 8;
        } while (bits);
    }
    return count;
}
