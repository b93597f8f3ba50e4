/* All that tells one textbook heap from another, apart from where its pool comes from. */
#ifndef TEXTBOOK_RULES_H
#define TEXTBOOK_RULES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct rules {
    const char *name;
    size_t pool; /* its usual size */
    size_t root; /* the bytes of the pool before the first block */

    /* The header's size, and the offsets of its members. */
    size_t header;
    size_t size_at;
    size_t next_at;
    size_t previous_at; /* 0 in a singly linked list */
    bool narrow;        /* the members have 32 bits, though this machine's pointers have 64 */
    bool size_counts_header;
    uintptr_t magic; /* what a used block holds in place of each link */

    bool rounds;        /* a request, up to a multiple of the header's size */
    size_t fit_spare;   /* a block fits if it has at least this much room beyond the request, */
    size_t split_spare; /* and is split if it has more than this much */

    bool sorted;    /* a freed block goes in address order, and not to the front */
    bool merges;    /* a freed block, with its free neighbours */
    bool defrags;   /* there is a call that merges all free neighbours */
    bool forgiving; /* a wrong free returns, and does not abort */
};

enum { HALDE_SBRK, HALDE_STATIC, HALDE_EXACT, FBT, MYMALLOC, TEXTBOOK_HEAPS };

extern const struct rules textbook_rules[TEXTBOOK_HEAPS];

/* On a 64-bit machine: the rules that the same heap has on a 32-bit one. */
struct rules textbook_narrow_rules(const struct rules *wide);

#endif
