/* How an arena's regions grow under a limit. */
#include "fixture.h"

TestBothModes(growth, a_lone_block_reaches_nearly_all_of_the_limit)
{
    for (size_t limit = mode ? 4 * MIB : 4 * KIB; limit <= 100 * MIB; limit += limit / 2) {
        alloc_arena *arena = new_arena(limit, mode);
        size_t size = mode ? 64 * KIB : 16; /* past the runs, which would hold on to some */
        char *block = new_block(arena, size);
        for (char *grown; (grown = alloc_realloc(arena, block, size + size / 64 + 16));) {
            block = grown;
            size += size / 64 + 16;
        }
        cr_expect_gt(size, limit - limit / 16, "%zu of %zu", size, limit);
        alloc_free(arena, block);
        finish(arena);
    }
}
