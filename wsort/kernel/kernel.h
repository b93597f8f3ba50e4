/* The loops that vector instructions speed up, behind one table that is chosen at start-up. */
#ifndef WSORT_KERNEL_H
#define WSORT_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * An entry of a bucket's pointer array: the next six bytes of a word, then the word's index. So
 * entries sort as plain numbers, and no two are equal.
 */
enum { ENTRY_INDEX_BITS = 16, ENTRY_KEY_BYTES = 6 };
#define ENTRY_INDEX_MASK (((uint64_t)1 << ENTRY_INDEX_BITS) - 1)

/* Arrays of entries and of word ends need this many spare elements behind them. */
enum { KERNEL_SPARE = 128 };

/* A batch of this many words amortises the start of each loop, and still fits the L1 cache. */
enum { ENOUGH_ENDS = 256 };

/* This many tree searches are interleaved: enough to hide the latency of a load, and few enough for
 * the registers. */
enum { SEARCH_WIDTH = 8 };

struct kernel {
    const char *name;
    bool (*supported)(void);

    /* Returns whether the text has a CR, a NUL, or a byte from 0xef up, as a byte-order mark has.
     * It reads up to the next multiple of 64 bytes, and those extra bytes may make it true. */
    bool (*has_unusual)(const char *text, size_t size);

    /* Turns lines that end in newline into words (see word.h), and back. Both may change the
     * bytes up to the next multiple of 64. */
    void (*encode)(char *text, size_t size);
    void (*decode)(char *text, size_t size);

    /* Lists the offset just past each 0 in the text, of less than 64 KiB. Returns how many. It
     * stops at the first multiple of 64 bytes by which it has ENOUGH_ENDS. */
    size_t (*find_ends)(const char *text, size_t size, uint16_t *ends);

    /* Finds how many keys of the tree are below each key. Node i has the children 2i and 2i + 1.
     * It rounds `count` up to a multiple of SEARCH_WIDTH. */
    void (*search)(const uint64_t *tree, unsigned height, const uint64_t *keys, size_t count,
                   uint16_t *ranks);

    /* Sorts each run entries[edges[2i]] to entries[edges[2i + 1]], both included. */
    void (*sort_runs)(uint64_t *entries, uint64_t *scratch, const uint16_t *edges, size_t runs);

    /* Keeps each bit i of `tied` for which entries i and i + 1 have equal keys with no 0 byte. */
    uint64_t (*still_tied)(const uint64_t *entries, uint64_t tied);
};

/* Every kernel of this build, fastest first, then NULL. */
extern const struct kernel *const kernels[];

/* Returns the kernel of that name, or the fastest if `name` is NULL. Returns NULL if this processor
 * can run no such kernel. */
const struct kernel *kernel_choose(const char *name);

#endif
