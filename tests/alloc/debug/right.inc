/* A right program that uses every call, in every kind of arena. No tool may report anything. */
#include <alloc.h>
#include <stdlib.h>
#include <string.h>

static void use(alloc_arena *arena)
{
    for (size_t size = 1; size < 300000; size += size / 2 + 1) {
        char *zeros = alloc_calloc(arena, size, 1);
        char *block = memset(alloc_aligned(arena, 256, size), 0, size);
        block = alloc_realloc(arena, block, 2 * size);
        if (memcmp(block, zeros, size) != 0 || alloc_arena_check(arena))
            abort();
        memset(block, 1, alloc_usable_size(arena, block));
        alloc_free(arena, block);
    }
    alloc_arena_reset(arena);
    alloc_arena_trim(arena);
    memset(alloc_malloc(arena, 100), 1, 100);
}

alloc_arena *lasting;
void **held;

int main(void)
{
    static char buffer[2 << 20];
    for (unsigned flags = 0; flags <= ALLOC_PER_THREAD; flags++) {
        alloc_arena *arenas[] = {alloc_arena_create(0, flags),
                                 alloc_arena_create_in(buffer, sizeof buffer, flags)};
        for (int i = 0; i < 2; i++) {
            use(arenas[i]);
            alloc_arena_destroy(arenas[i]);
        }
        memset(buffer, 1, sizeof buffer);
    }
    lasting = alloc_arena_create(0, 0);
    held = alloc_malloc(lasting, sizeof *held);
    *held = malloc(10); /* reachable through the arena alone */
    return 0;
}
