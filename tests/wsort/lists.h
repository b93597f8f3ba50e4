/* Random lists in the shapes that take different ways through wsort. */
#ifndef TESTS_WSORT_LISTS_H
#define TESTS_WSORT_LISTS_H

#include "support/bytes.h"
#include "support/rng.h"

struct shape {
    const char *name;
    struct bytes alphabet;
    size_t prefix; /* bytes that lines take from one of `prefixes` prefixes, at most */
    size_t prefixes;
    size_t tail;      /* random bytes after those, at most */
    size_t hot_share; /* of 100 lines, how many are one and the same */
};

extern const struct shape shapes[];
extern const size_t shape_count;

/* About `size` bytes, which the caller frees. The last line may lack its newline. */
struct bytes make_list(struct rng *rng, const struct shape *shape, size_t size);

#endif
