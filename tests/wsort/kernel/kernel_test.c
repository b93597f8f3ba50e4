/* Every kernel that this processor has, against plain loops. */
#include "kernel/eight_lanes.h"
#include "kernel/shared.h"
#include "kernel/sixteen.h"
#include "support/rng.h"

#include <criterion/criterion.h>
#include <fenv.h>
#include <stdlib.h>
#include <string.h>
#ifdef __x86_64__
#include <pmmintrin.h>
#endif

enum { MOST_TEXT = 700, MOST_ENTRIES = 1 << 16 };

static void for_each_kernel(void (*check)(const struct kernel *, struct rng *))
{
    for (const struct kernel *const *kernel = kernels; *kernel; kernel++) {
        struct rng rng = rng_start(0);
        if ((*kernel)->supported())
            check(*kernel, &rng);
    }
}

static void check_bytes(const struct kernel *kernel, struct rng *rng)
{
    for (int round = 0; round < 4 * 256; round++) {
        char first = (char)round;
        char second = (char)(round % 7 ? rng_next(rng) : (uint64_t)round);
        const char near[] = {first, second, (char)(first ^ 0x80), (char)(first ^ 1), (char)~second};
        char room[128];
        char *text = room + rng_below(rng, 64);
        struct masks wanted = {0, 0};
        for (int i = 0; i < 64; i++) {
            text[i] = near[rng_below(rng, sizeof near)];
            wanted.first |= (uint64_t)(text[i] == first) << i;
            wanted.second |= (uint64_t)(text[i] == second) << i;
        }
        struct masks got = kernel->find_bytes(text, first, second);
        cr_assert(got.first == wanted.first && got.second == wanted.second, "%s: bytes %d and %d",
                  kernel->name, first, second);
    }
}

Test(kernel, finds_any_two_bytes)
{
    for_each_kernel(check_bytes);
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
        char end = (char)rng_next(rng);
        for (size_t i = 0; i < sizeof text; i++) {
            text[i] = (char)(end ^ rng_below(rng, size % 20 + 1) * (size % 3 ? 1 : 0x80));
            enough |= i % 64 == 0 && count >= ENOUGH_ENDS;
            if (i < size && !enough && text[i] == end)
                expected[count++] = (uint16_t)i;
        }
        uint16_t ends[MOST_TEXT + KERNEL_SPARE];
        cr_assert(kernel->find_ends(text, size, end, ends) == count &&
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
    scratch[MOST_ENTRIES + KERNEL_SPARE], sorted[MOST_ENTRIES + KERNEL_SPARE];

/* The bytes take in the least and the greatest, which lie next to subnormals and infinities. */
static void fill_group(struct rng *rng, size_t first, size_t end)
{
    uint64_t varying = rng_below(rng, 2) ? UINT64_MAX : rng_next(rng) & 0x8100000000030000;
    uint64_t fixed = rng_below(rng, 2) ? ~varying : 0;
    for (size_t i = first; i < end; i++) {
        uint64_t bytes = ((rng_next(rng) & varying) | fixed) >> (64 - ENTRY_BITS);
        entries[i] = ENTRY_BIAS + (bytes | (MOST_ENTRIES - 1)) - i;
    }
    memcpy(expected + first, entries + first, (end - first) * sizeof *entries);
    qsort(expected + first, end - first, sizeof *expected, compare_entries);
    if (rng_below(rng, 8) == 0)
        memcpy(entries + first, expected + first, (end - first) * sizeof *entries);
}

static void expect_sorted(const struct kernel *kernel, struct rng *rng, const uint32_t *bounds,
                          size_t groups)
{
    size_t end = bounds[groups];
    memset(sorted, 0, end * sizeof *sorted);
    memset(expected, 0, bounds[0] * sizeof *expected);
    for (size_t i = 0; i < groups; i++)
        fill_group(rng, bounds[i], bounds[i + 1]);
    /* As doubles, what lies behind the entries may be anything: here, signalling NaNs. */
    for (size_t i = end; i < end + KERNEL_SPARE; i++)
        entries[i] = scratch[i] = 0x7ff0000000000001;
    kernel->sort_groups(entries, scratch, sorted, bounds, groups);
    cr_assert(memcmp(sorted, expected, end * sizeof *sorted) == 0, "%s: %zu groups, %zu entries",
              kernel->name, groups, end - bounds[0]);
}

static void check_sort(const struct kernel *kernel, struct rng *rng)
{
    for (uint32_t size = 1; size <= MOST_ENTRIES; size = size < 512 ? size + 1 : size * 2) {
        uint32_t first = size < MOST_ENTRIES ? (uint32_t)rng_below(rng, 9) : 0;
        expect_sorted(kernel, rng, (const uint32_t[]){first, first + size}, 1);
    }
    enum { GROUPS = 100 };
    for (size_t most = 2; most <= 512; most *= 2) {
        uint32_t bounds[GROUPS + 1] = {0};
        for (size_t i = 0; i < GROUPS; i++)
            bounds[i + 1] = bounds[i] + 1 + (uint32_t)rng_below(rng, most);
        expect_sorted(kernel, rng, bounds, GROUPS);
    }
}

Test(kernel, sorts_groups_of_any_size_and_spares_their_neighbours)
{
    for_each_kernel(check_sort);
}

Test(kernel, the_networks_sort_with_eight_lanes)
{
    struct rng rng = rng_start(0);
    check_sort(&kernel_eight_lanes, &rng);
}

static void check_ties(const struct kernel *kernel, struct rng *rng)
{
    for (int round = 0; round < 400; round++) {
        unsigned index_bits = round % 2 ? 14 : 22;
        uint64_t bytes[65];
        for (size_t i = 0; i <= 64; i++) {
            bytes[i] = i > 0 ? bytes[i - 1] : rng_next(rng) >> (64 - ENTRY_BITS + index_bits);
            bytes[i] ^= (uint64_t)(rng_below(rng, 2)) << rng_below(rng, ENTRY_BITS - index_bits);
            bytes[i] &= rng_below(rng, 8) ? UINT64_MAX : ~(uint64_t)0xff;
            entries[i] = ENTRY_BIAS + (bytes[i] << index_bits) + rng_below(rng, 1U << index_bits);
        }
        struct masks wanted = {0, 0};
        for (int i = 0; i < 64; i++) {
            wanted.first |= (uint64_t)(bytes[i] == bytes[i + 1]) << i;
            wanted.second |= (uint64_t)(bytes[i] % 256 == 0) << i;
        }
        struct masks got = kernel->find_ties(entries, index_bits);
        cr_assert(got.first == wanted.first && got.second == wanted.second, "%s: %u index bits",
                  kernel->name, index_bits);
    }
}

Test(kernel, finds_ties_and_ended_strings)
{
    for_each_kernel(check_ties);
}

/* A library built with -ffast-math sets these modes for the whole process. */
Test(kernel, flushing_subnormals_to_zero_changes_nothing)
{
#ifdef __x86_64__
    _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
    for_each_kernel(check_sort);
    for_each_kernel(check_ties);
#else
    cr_skip_test("only the kernels for x86-64 compare entries as doubles");
#endif
}

/* Only the kernel runs with the traps, because Criterion's own arithmetic would spring them. */
static const struct kernel *trapped;

static void sort_with_traps(uint64_t *from, uint64_t *other, uint64_t *to, const uint32_t *bounds,
                            size_t groups)
{
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_ALL_EXCEPT);
    trapped->sort_groups(from, other, to, bounds, groups);
    fedisableexcept(FE_ALL_EXCEPT);
    cr_assert_eq(fetestexcept(FE_ALL_EXCEPT), 0, "%s", trapped->name);
}

static void check_sort_with_traps(const struct kernel *kernel, struct rng *rng)
{
    trapped = kernel;
    check_sort(&(struct kernel){kernel->name, .sort_groups = sort_with_traps}, rng);
}

Test(kernel, raises_no_floating_point_exception)
{
    for_each_kernel(check_sort_with_traps);
}

/* The keys are equally far apart, and each tree has the same share of them. */
static void check_search(const struct kernel *kernel, struct rng *rng)
{
    enum { MOST_BITS = 8, KEYS = 8 * SEARCH_WIDTH };
    static uint16_t roots[1 << 16];
    uint64_t nodes[1 << MOST_BITS];
    uint16_t leaves[2 << MOST_BITS];
    for (unsigned round = 0; round < 3 * 6; round++) {
        unsigned tree_bits = round % 3;
        struct forest forest = {1 + round / 3, roots, nodes, leaves};
        size_t width = (size_t)1 << (tree_bits + forest.height);
        uint64_t step = UINT64_MAX / width + 1;
        for (size_t bits = 0; bits < 1 << 16; bits++)
            roots[bits] = (uint16_t)(((1 << 16) + bits) >> (16 - tree_bits));
        for (size_t i = 0; i < width; i++) {
            leaves[width + i] = (uint16_t)(UINT16_MAX - i);
            nodes[(width + i) >> (__builtin_ctzll(width + i) + 1)] = i * step - 1;
        }
        uint64_t keys[KEYS];
        uint16_t found[KEYS];
        for (size_t i = 0; i < KEYS; i++)
            keys[i] = rng_below(rng, width) * step + rng_below(rng, 4) - 2;
        kernel->search(&forest, keys, KEYS, found);
        for (size_t i = 0; i < KEYS; i++)
            cr_assert_eq(found[i], UINT16_MAX - keys[i] / step, "%s: round %u", kernel->name,
                         round);
    }
}

Test(kernel, finds_the_leaf_of_each_key_in_a_forest)
{
    for_each_kernel(check_search);
}

/* Returns the end of the field that starts at `at`. */
static size_t pass_field(struct delimiters delimiters, struct word record, size_t at)
{
    if (delimiters.separator < 0) {
        bool has_text = false;
        for (; at < record.size; at++) {
            char byte = record.text[at];
            bool blank =
                byte == ' ' || byte == '\t' || (byte && strchr(delimiters.more_blanks, byte));
            if (blank && has_text)
                break;
            has_text = !blank;
        }
        return at;
    }
    for (bool inside = false, may_open = delimiters.quoted; at < record.size; at++) {
        if (!inside && record.text[at] == (char)delimiters.separator)
            break;
        may_open = record.text[at] == '"' && (inside || may_open);
        inside ^= may_open;
    }
    return at;
}

static struct word plain_field(struct delimiters delimiters, struct word record, size_t number)
{
    size_t start = 0;
    for (; number > 0; number--)
        start = size_min(pass_field(delimiters, record, start) + (delimiters.separator >= 0),
                         record.size);
    return (struct word){record.text + start, pass_field(delimiters, record, start) - start};
}

static void check_fields(const struct kernel *kernel, struct rng *rng)
{
    static const struct delimiters layouts[] = {
        {-1, false, ""},   {-1, false, "\n\xa0"}, {',', false, ""}, {0, false, ""},
        {0xa0, false, ""}, {',', true, ""},       {'\t', true, ""}};
    enum { LAYOUTS = sizeof layouts / sizeof *layouts, LONGEST = 260, RECORDS = 4 };
    for (size_t round = 0; round < 4 * LAYOUTS * LONGEST; round++) {
        struct delimiters delimiters = layouts[round % LAYOUTS];
        char usual = (char)(delimiters.separator < 0 ? ' ' : delimiters.separator);
        const char marks[] = {usual, usual, usual, usual, '"', '"', '"', '\t', '\n', '\xa0', 0};
        size_t size = round / LAYOUTS % LONGEST;
        size_t sparseness = (size_t)1 << rng_below(rng, 7);
        size_t choices = rng_below(rng, 8) ? sizeof marks : 1;
        char text[RECORDS + LONGEST + SLACK];
        for (size_t i = 0; i < sizeof text; i++)
            text[i] = (char)(rng_below(rng, sparseness) ? 'a' : marks[rng_below(rng, choices)]);
        struct word records[RECORDS];
        struct word fields[RECORDS];
        for (size_t i = 0; i < RECORDS; i++)
            fields[i] = records[i] = (struct word){text + i, size};
        size_t number = rng_below(rng, 3 + size / sparseness / (1 + rng_below(rng, 4)));
        kernel->find_fields(&delimiters, number, round % 2 ? fields : records, RECORDS, fields);
        for (size_t i = 0; i < RECORDS; i++) {
            struct word wanted = plain_field(delimiters, records[i], number);
            if (fields[i].text != wanted.text || fields[i].size != wanted.size)
                cr_assert_fail("%s: layout %zu, field %zu of %zu bytes", kernel->name,
                               round % LAYOUTS, number, size);
        }
    }
}

Test(kernel, finds_any_field)
{
    for_each_kernel(check_fields);
}

enum { LONGEST_TWIN = 70 };

/* Makes two strings that differ, if at all, in their sizes and two bytes, which may lie behind. */
static void make_twins(struct rng *rng, char texts[2][LONGEST_TWIN + SLACK], struct word twins[2])
{
    static const char bytes[] = "\0\0\1a\x7f\x80\xff";
    size_t choices = 1 + rng_below(rng, sizeof bytes - 1);
    for (size_t i = 0; i < sizeof *texts; i++)
        texts[0][i] = texts[1][i] = bytes[rng_below(rng, choices)];
    size_t size = rng_below(rng, LONGEST_TWIN - 2);
    for (size_t i = 0; i < 2; i++) {
        texts[i][rng_below(rng, LONGEST_TWIN)] = bytes[rng_below(rng, sizeof bytes - 1)];
        twins[i] = (struct word){texts[i], rng_below(rng, 4) ? size + rng_below(rng, 3)
                                                             : rng_below(rng, LONGEST_TWIN)};
    }
}

static int sign(int number)
{
    return (number > 0) - (number < 0);
}

static void check_heads(const struct kernel *kernel, struct rng *rng)
{
    for (int round = 0; round < 10000; round++) {
        char texts[2][LONGEST_TWIN + SLACK];
        struct word twins[2];
        make_twins(rng, texts, twins);
        size_t skipped = rng_below(rng, 1 + size_min(twins[0].size, twins[1].size));
        struct head heads[2];
        struct head portable[2];
        kernel->make_heads(twins, 2, skipped, heads);
        portable_make_heads(twins, 2, skipped, portable);
        for (size_t i = 0; i < 2; i++) {
            twins[i] = word_from(twins[i], skipped);
            twins[i].size = size_min(twins[i].size, HEAD_BYTES + 1);
            if (twins[i].size > HEAD_BYTES) /* a head tells only that this byte is there */
                texts[i][skipped + HEAD_BYTES] = 0;
        }
        int order = words_compare(twins[0], twins[1]);
        if (memcmp(heads, portable, sizeof heads) != 0 ||
            head_last_byte(heads) != twins[0].size + 1 ||
            heads_equal(heads, heads + 1) != (order == 0) ||
            head_precedes(heads, heads + 1) != (order < 0) ||
            head_wins(heads, 1, heads + 1, 2) != (order <= 0) ||
            head_wins(heads, 2, heads + 1, 1) != (order < 0) ||
            portable_head_wins(heads, 1, heads + 1, 2) != (order <= 0) ||
            portable_head_wins(heads, 0, heads + 1, 0) != (order < 0))
            cr_assert_fail("%s: round %d", kernel->name, round);
    }
}

Test(kernel, heads_order_as_the_starts_of_their_strings)
{
    for_each_kernel(check_heads);
}

Test(sixteen, compares_words_as_memcmp_does)
{
    struct rng rng = rng_start(0);
    for (int round = 0; round < 30000; round++) {
        char texts[2][LONGEST_TWIN + SLACK];
        struct word twins[2];
        make_twins(&rng, texts, twins);
        bool starts =
            twins[0].size >= twins[1].size && memcmp(texts[0], texts[1], twins[1].size) == 0;
        if (sign(words_order(twins[0], twins[1])) != sign(words_compare(twins[0], twins[1])) ||
            word_starts_with(twins[0], twins[1]) != starts)
            cr_assert_fail("round %d: %zu and %zu bytes", round, twins[0].size, twins[1].size);
    }
}

Test(sixteen, gathers_any_top_bits)
{
    struct rng rng = rng_start(0);
    for (unsigned bits = 0; bits < 1 << 16; bits++) {
        sixteen bytes = {0};
        for (int i = 0; i < 16; i++)
            bytes[i] = (unsigned char)((bits >> i & 1) << 7 | rng_below(&rng, 128));
        if (sixteen_bits(bytes) != bits || portable_sixteen_bits(bytes) != bits)
            cr_assert_fail("%#x", bits);
    }
}
