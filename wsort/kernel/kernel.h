/* The loops that vector instructions speed up, behind one table that is chosen at start-up. */
#ifndef WSORT_KERNEL_H
#define WSORT_KERNEL_H

#include "kernel/head.h"

/*
 * An entry of a bucket's pointer array is ENTRY_BIAS plus a number of ENTRY_BITS bits: some bytes
 * of a word, and below them the word's index. So no two are equal.
 *
 * Entries order alike as integers and as doubles, whose minimum and maximum take one instruction
 * even on SSE2. The bias and the two spare bits make each a normal number, so no floating-point
 * mode changes the result, and no exception is raised.
 */
enum { ENTRY_BITS = 62 };
#define ENTRY_BIAS ((uint64_t)1 << 52)

/* Arrays of entries and of word ends need this many spare elements behind them. */
enum { KERNEL_SPARE = 128 };

/* A batch of this many words amortises the start of each loop, and still fits the L1 cache.
 * find_ends may overshoot it by 64 in its last step. */
enum { ENOUGH_ENDS = 256, BATCH_MOST = ENOUGH_ENDS + 64 };

/* This many tree searches are interleaved: enough to hide the latency of a load, and few enough for
 * the registers. */
enum { SEARCH_WIDTH = 8 };

/* Two answers about each of 64 things. */
struct masks {
    uint64_t first, second;
};

/* Search trees of one height, whose keys divide all numbers into ranges, each up to and including
 * its key. A number's top 16 bits choose its tree, which saves the first steps down a single one.
 */
struct forest {
    unsigned height;
    uint16_t *roots;  /* by those bits */
    uint64_t *keys;   /* by node; node i has the children 2i and 2i + 1 */
    uint16_t *leaves; /* by node, for those below the keys */
};

enum { ROOT_SHIFT = 48 };

/* What parts the fields of a record. */
struct delimiters {
    int separator;           /* or -1: a field is some blanks and then all up to the next blank */
    bool quoted;             /* a separator inside the quotes of CSV parts nothing */
    const char *more_blanks; /* than space and tab, as a string */
};

struct kernel {
    const char *name;
    bool (*supported)(void);

    /* Returns whether the text has a CR, a NUL, or a byte from 0xef up, as a byte-order mark has.
     * It reads up to the next multiple of 64 bytes, and those extra bytes may make it true. */
    bool (*has_unusual)(const char *text, size_t size);

    /* Tells where 64 bytes have the first value, and where the second. */
    struct masks (*find_bytes)(const char *text, char first, char second);

    /* Lists the offset of each such byte in the text, of less than 64 KiB. Returns how many. It
     * stops at the first multiple of 64 bytes by which it has ENOUGH_ENDS. */
    size_t (*find_ends)(const char *text, size_t size, char end, uint16_t *ends);

    /* Stores each record's field of that number, counted from 0. A record that lacks it gets an
     * empty one at its end. The two arrays may be the same. */
    void (*find_fields)(const struct delimiters *delimiters, size_t number,
                        const struct word *records, size_t count, struct word *fields);

    /* Stores the leaf of each key. It rounds `count` up to a multiple of SEARCH_WIDTH. */
    void (*search)(const struct forest *forest, const uint64_t *keys, size_t count,
                   uint16_t *leaves);

    /* Makes the head of each string, less the first `skipped` bytes, which it must have. */
    void (*make_heads)(const struct word *strings, size_t count, size_t skipped,
                       struct head *heads);

    /* Sorts each group, from bounds[i] up to bounds[i + 1], into the same places of `sorted`. It
     * spoils the other two arrays. */
    void (*sort_groups)(uint64_t *entries, uint64_t *scratch, uint64_t *sorted,
                        const uint32_t *bounds, size_t groups);

    /* Tells which of 64 entries have the same bytes as the next, and whose last byte is 0. */
    struct masks (*find_ties)(const uint64_t *entries, unsigned index_bits);
};

/* Every kernel of this build, fastest first, then NULL. */
extern const struct kernel *const kernels[];

/* Returns the kernel of that name, or the fastest if `name` is NULL. Returns NULL if this processor
 * can run no such kernel. */
const struct kernel *kernel_choose(const char *name);

#endif
