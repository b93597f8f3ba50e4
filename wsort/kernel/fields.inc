/*
 * The search for fields of a kernel. Besides what bytes.inc needs, the including file supplies
 *
 *   uint64_t drop_bits(bits, count)     clears the lowest so many of the bits that are set
 */

#include "base/quotes.h"

enum layout { BLANKS, SEPARATORS, CSV };

/* Goes through the places where a record's fields end, 64 bytes at a time. */
struct walk {
    const char *block, *end;
    uint64_t ends; /* those of the block that are still to come */
    struct quote_state quotes;
    bool after_text; /* the byte before the block is no blank */
};

/* Without a separator, a field starts with its blanks. */
INLINE uint64_t find_blanks_after_text(struct walk *walk, const char *each_blank)
{
    uint64_t blanks = equal_bits(walk->block, ' ') | equal_bits(walk->block, '\t');
    for (; *each_blank; each_blank++)
        blanks |= equal_bits(walk->block, *each_blank);
    uint64_t ends = blanks & (~blanks << 1 | walk->after_text);
    walk->after_text = !(blanks >> 63);
    return ends;
}

INLINE void enter_block(struct walk *walk, struct delimiters delimiters, const enum layout layout)
{
    uint64_t ends = layout == BLANKS ? find_blanks_after_text(walk, delimiters.more_blanks)
                                     : equal_bits(walk->block, (char)delimiters.separator);
    if (layout == CSV)
        ends &= ~quotes_advance(
            &walk->quotes,
            equal_bits(walk->block, '"') & first_bits((size_t)(walk->end - walk->block)), ends, 64);
    /* Every place past the record counts, so that its last field needs no branch of its own. */
    walk->ends = ends | ~first_bits((size_t)(walk->end - walk->block));
}

/* Passes so many ends, and returns the next one. That is the record's end if there are no more. */
INLINE const char *next_end(struct walk *walk, size_t passed, struct delimiters delimiters,
                            const enum layout layout)
{
    while (passed == 0 ? !walk->ends : passed >= count_bits(walk->ends)) {
        if (walk->end - walk->block <= 64) {
            walk->ends = 0;
            return walk->end;
        }
        passed -= count_bits(walk->ends);
        walk->block += 64;
        enter_block(walk, delimiters, layout);
    }
    uint64_t ends = passed == 0 ? walk->ends : drop_bits(walk->ends, passed);
    walk->ends = ends & (ends - 1);
    return walk->block + size_min((size_t)__builtin_ctzll(ends), (size_t)(walk->end - walk->block));
}

INLINE void find_each_field(struct delimiters delimiters, size_t number, const struct word *records,
                            size_t count, struct word *fields, const enum layout layout)
{
    for (size_t i = 0; i < count; i++) {
        const char *start = records[i].text;
        struct walk walk = {.block = start, .end = start + records[i].size};
        enter_block(&walk, delimiters, layout);
        if (number > 0) {
            start = next_end(&walk, number - 1, delimiters, layout);
            start += (layout != BLANKS) & (start < walk.end);
        }
        fields[i] = (struct word){start, (size_t)(next_end(&walk, 0, delimiters, layout) - start)};
    }
}

static TARGET void find_fields(const struct delimiters *delimiters, size_t number,
                               const struct word *records, size_t count, struct word *fields)
{
    if (delimiters->separator < 0)
        find_each_field(*delimiters, number, records, count, fields, BLANKS);
    else if (!delimiters->quoted)
        find_each_field(*delimiters, number, records, count, fields, SEPARATORS);
    else
        find_each_field(*delimiters, number, records, count, fields, CSV);
}
