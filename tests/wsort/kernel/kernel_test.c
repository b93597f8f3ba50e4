/* Every kernel that this processor has, against the portable one and against plain loops. */
#include "kernel/shared.h"
#include "support/rng.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TEXT = 700, MOST_ENTRIES = 1 << ENTRY_INDEX_BITS };

static void for_each_kernel(void (*check)(const struct kernel *, struct rng *))
{
    for (const struct kernel *const *kernel = kernels; *kernel; kernel++) {
        struct rng rng = rng_start(0);
        if ((*kernel)->supported())
            check(*kernel, &rng);
    }
}

static void check_coding(const struct kernel *kernel, struct rng *rng)
{
    for (size_t size = 0; size < MOST_TEXT; size++) {
        unsigned char lines[MOST_TEXT + 64];
        unsigned char text[sizeof lines];
        unsigned char expected[sizeof lines];
        for (size_t i = 0; i < sizeof lines; i++) {
            lines[i] = text[i] = (unsigned char)rng_below(rng, size % 2 ? 256 : 13);
            expected[i] = lines[i] == '\n' ? 0 : lines[i] + (lines[i] < '\n');
        }
        kernel->encode((char *)text, size);
        cr_assert(memcmp(text, expected, size) == 0, "%s: encode %zu", kernel->name, size);
        kernel->decode((char *)text, size);
        cr_assert(memcmp(text, lines, size) == 0, "%s: decode %zu", kernel->name, size);
    }
}

Test(kernel, encodes_and_decodes_every_byte)
{
    for_each_kernel(check_coding);
}

static void check_unusual(const struct kernel *kernel, struct rng *rng)
{
    for (int byte = 0; byte < 256; byte++) {
        char text[MOST_TEXT + 64];
        size_t size = 1 + rng_below(rng, MOST_TEXT);
        memset(text, 'a', sizeof text);
        text[rng_below(rng, size)] = (char)byte;
        cr_assert_eq(kernel->has_unusual(text, size), byte == 0 || byte == '\r' || byte >= 0xef,
                     "%s: byte %d", kernel->name, byte);
    }
}

Test(kernel, knows_the_unusual_bytes)
{
    for_each_kernel(check_unusual);
}

static void check_ends(const struct kernel *kernel, struct rng *rng)
{
    for (size_t size = 0; size < MOST_TEXT; size++) {
        char text[MOST_TEXT + 64];
        uint16_t expected[MOST_TEXT];
        size_t count = 0;
        bool enough = false;
        for (size_t i = 0; i < sizeof text; i++) {
            text[i] = (char)(rng_below(rng, size % 20 + 1) * (size % 3 ? 1 : 0x80));
            enough |= i % 64 == 0 && count >= ENOUGH_ENDS;
            if (i < size && !enough && text[i] == 0)
                expected[count++] = (uint16_t)(i + 1);
        }
        uint16_t ends[MOST_TEXT + KERNEL_SPARE];
        cr_assert(kernel->find_ends(text, size, ends) == count &&
                      memcmp(ends, expected, count * sizeof *ends) == 0,
                  "%s: %zu bytes", kernel->name, size);
    }
}

Test(kernel, finds_every_end)
{
    for_each_kernel(check_ends);
}

static int compare_entries(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

static uint64_t entries[MOST_ENTRIES + KERNEL_SPARE], expected[MOST_ENTRIES + KERNEL_SPARE],
    scratch[MOST_ENTRIES + KERNEL_SPARE];

static void expect_sorted(const struct kernel *kernel, size_t first, size_t size)
{
    size_t watched = (first + size + KERNEL_SPARE) * sizeof *entries;
    memcpy(expected, entries, watched);
    qsort(expected + first, size, sizeof *expected, compare_entries);
    uint16_t edges[] = {(uint16_t)first, (uint16_t)(first + size - 1)};
    kernel->sort_runs(entries, scratch, edges, 1);
    cr_assert(memcmp(entries, expected, watched) == 0, "%s: %zu entries", kernel->name, size);
}

static void check_sort(const struct kernel *kernel, struct rng *rng)
{
    for (size_t size = 1; size <= MOST_ENTRIES; size = size < 512 ? size + 1 : size * 2) {
        size_t first = size < MOST_ENTRIES ? rng_below(rng, 9) : 0;
        uint64_t varying = rng_below(rng, 2) ? UINT64_MAX : rng_next(rng) & 0x8100000000030000;
        for (size_t i = 0; i < first + size; i++)
            entries[i] = ((rng_next(rng) | ~varying) & ~ENTRY_INDEX_MASK) | (ENTRY_INDEX_MASK - i);
        expect_sorted(kernel, first, size);
    }
}

Test(kernel, sorts_a_run_of_any_size_and_spares_its_neighbours)
{
    for_each_kernel(check_sort);
}

static void check_ties(const struct kernel *kernel, struct rng *rng)
{
    for (int round = 0; round < 200; round++) {
        for (size_t i = 0; i <= 64; i++)
            entries[i] = (0x0101010101010000 ^
                          (rng_below(rng, 4) == 0 ? (uint64_t)1 << 8 * (i / 2 % 8) : 0)) +
                         rng_below(rng, 3);
        uint64_t tied = rng_next(rng);
        cr_assert_eq(kernel->still_tied(entries, tied), kernel_portable.still_tied(entries, tied),
                     "%s", kernel->name);
    }
}

Test(kernel, finds_the_ties_that_the_portable_one_finds)
{
    for_each_kernel(check_ties);
}

static void check_search(const struct kernel *kernel, struct rng *rng)
{
    const uint64_t top = (uint64_t)1 << 61;
    const uint64_t tree[8] = {0, 4 * top, 2 * top, 6 * top, top, 3 * top, 5 * top, 7 * top};
    uint64_t keys[8 * SEARCH_WIDTH];
    uint16_t ranks[8 * SEARCH_WIDTH];
    for (size_t i = 0; i < 8 * SEARCH_WIDTH; i++)
        keys[i] = rng_below(rng, 8) * top + rng_below(rng, 3) - 1;
    kernel->search(tree, 3, keys, 8 * SEARCH_WIDTH, ranks);
    for (size_t i = 0; i < 8 * SEARCH_WIDTH; i++)
        cr_assert_eq(ranks[i], keys[i] == 0 ? 0 : (keys[i] - 1) / top, "%s", kernel->name);
}

Test(kernel, ranks_keys_in_a_tree)
{
    for_each_kernel(check_search);
}
