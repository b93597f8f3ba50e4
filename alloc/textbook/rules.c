/* The table of the five heaps. Their layouts come from the structs in the public headers. */
#include "rules.h"

#include <textbook/fbt.h>
#include <textbook/halde-exact.h>
#include <textbook/halde-sbrk.h>
#include <textbook/halde-static.h>
#include <textbook/mymalloc.h>

#define LAYOUT(type)                                                                               \
    .header = sizeof(type), .size_at = offsetof(type, size), .next_at = offsetof(type, next)

/* clang-format off */
const struct rules textbook_rules[TEXTBOOK_HEAPS] = {
    [HALDE_SBRK] = {
        .name = "halde-sbrk",
        .pool = HALDE_POOL_SIZE,
        LAYOUT(struct halde_sbrk_header),
        .magic = HALDE_SBRK_MAGIC,
        .rounds = true,
        .split_spare = sizeof(struct halde_sbrk_header),
    },
    [HALDE_STATIC] = {
        .name = "halde-static",
        .pool = HALDE_POOL_SIZE,
        LAYOUT(struct halde_static_header),
        .magic = HALDE_STATIC_MAGIC,
        .rounds = true,
        .split_spare = sizeof(struct halde_static_header),
    },
    [HALDE_EXACT] = {
        .name = "halde-exact",
        .pool = HALDE_POOL_SIZE,
        LAYOUT(struct halde_exact_header),
        .magic = HALDE_EXACT_MAGIC,
        .split_spare = sizeof(struct halde_exact_header),
    },
    [FBT] = {
        .name = "fbt",
        .pool = MEM_POOL_SIZE,
        LAYOUT(struct MemBlock),
        .size_counts_header = true,
        .magic = FBT_MAGIC,
        .fit_spare = 1,
        .split_spare = sizeof(struct MemBlock) + 32,
        .defrags = true,
    },
    [MYMALLOC] = {
        .name = "mymalloc",
        .pool = MYMALLOC_FILE_SIZE,
        .root = sizeof(chunk_t),
        LAYOUT(memory_block_t),
        .previous_at = offsetof(memory_block_t, previous),
        .magic = MYMALLOC_MAGIC,
        .rounds = true,
        .split_spare = sizeof(memory_block_t),
        .sorted = true,
        .merges = true,
        .forgiving = true,
    },
};
/* clang-format on */

struct rules textbook_narrow_rules(const struct rules *wide)
{
    struct rules rules = *wide;
    rules.narrow = true;
    rules.root /= 2;
    rules.header /= 2;
    rules.size_at /= 2;
    rules.next_at /= 2;
    rules.previous_at /= 2;
    rules.magic = (uint32_t)wide->magic;
    rules.split_spare -= wide->header - rules.header; /* it counts one header */
    return rules;
}
