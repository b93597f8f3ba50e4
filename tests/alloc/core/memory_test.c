/* Limits, and which pages are touched, kept and given back. */
#include "arena/arena.h"
#include "core/supply.h"
#include "fixture.h"
#include "heap/first_fit.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

/* Allocates until the arena is full or holds `most` blocks, and chains the blocks. */
static size_t fill(alloc_arena *arena, size_t size, size_t most, void **chain)
{
    size_t count = 0;
    for (void **block; count < most && (block = alloc_malloc(arena, size)); count++) {
        *block = *chain;
        *chain = block;
    }
    return count;
}

static void drain(alloc_arena *arena, void **chain)
{
    while (*chain) {
        void **block = *chain;
        *chain = *block;
        alloc_free(arena, block);
    }
}

TestBothModes(memory, a_limit_holds_and_every_size_can_reach_it)
{
    static const size_t limits[] = {100000, MIB + 5, 8 * MIB};
    static const size_t sizes[] = {208, 9000, 1000, 64};
    for (size_t i = 0; i < COUNT(limits); i++) {
        alloc_arena *arena = new_arena(limits[i], mode);
        for (size_t j = 0; j < COUNT(sizes); j++) {
            void *chain = NULL;
            size_t bytes = fill(arena, sizes[j], SIZE_MAX, &chain) * sizes[j];
            cr_assert_eq(errno, ENOMEM);
            cr_assert(bytes <= limits[i] && bytes > limits[i] / 4 * 3, "%zu bytes", bytes);
            drain(arena, &chain);
        }
        alloc_free(arena, new_block(arena, limits[i] - 64));
        cr_assert_leq(alloc_arena_stats(arena).peak, limits[i]);
        finish(arena);
    }
}

TestBothModes(memory, trim_gives_pages_back)
{
    alloc_arena *arena = new_arena(0, mode);
    void *chain = NULL;
    char *kept = memset(new_block(arena, MIB), 'k', MIB);
    fill(arena, 1000, 16000, &chain);
    cr_assert_gt(resident_bytes(kept, 12 * MIB), 11 * MIB);
    drain(arena, &chain);
    alloc_arena_trim(arena);
    cr_assert_leq(resident_bytes(kept, 12 * MIB), MIB + 256 * KIB);
    cr_assert(is_filled(kept, MIB, 'k'));
    alloc_free(arena, kept);
    finish(arena);
}

TestBothModes(memory, trim_gives_back_the_pages_between_scattered_blocks)
{
    enum { BLOCKS = 40000, KEPT_EVERY = 200, SIZE = 200 };
    static char *blocks[BLOCKS];
    alloc_arena *arena = new_arena(0, mode);
    char *first = new_block(arena, MIB); /* so that the rest lie in a mapping */
    earn_runs(arena, SIZE);
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < BLOCKS; i++)
            if (round == 0 || i % KEPT_EVERY != 0)
                blocks[i] = memset(new_block(arena, SIZE), 'b', SIZE);
        for (size_t i = 0; i < BLOCKS; i++)
            if (i % KEPT_EVERY != 0)
                alloc_free(arena, blocks[i]);
        alloc_arena_trim(arena);
        require_sound(arena);
        cr_assert_lt(resident_bytes(first + MIB, 6 * MIB), (size_t)getpagesize() * 600);
    }
    for (size_t i = 0; i < BLOCKS; i += KEPT_EVERY)
        require(is_filled(blocks[i], SIZE, 'b'));
    alloc_arena_destroy(arena);
}

/* Moves the arena's memory of the clock back, and makes calls that reach the core. */
static void pass_time(alloc_arena *arena, uint64_t busy_ms, uint64_t quiet_ms)
{
    arena->core.pages->period_began_at -= busy_ms + quiet_ms;
    arena->core.pages->clock_read_at -= quiet_ms;
    alloc_free(arena, new_block(arena, MIB));
}

TestBothModes(memory, idle_pages_go_back_after_a_delay)
{
    alloc_arena *arena = new_arena(0, mode);
    char *kept = new_block(arena, 2 * MIB);
    char *block = memset(new_block(arena, 4 * MIB), 1, 4 * MIB);
    alloc_free(arena, block);
    cr_assert_geq(resident_bytes(block, 4 * MIB), 4 * MIB);
    pass_time(arena, 1000, 0);
    pass_time(arena, 1000, 0);
    cr_assert_leq(resident_bytes(block, 4 * MIB), MIB + 256 * KIB);

    alloc_free(arena, memset(new_block(arena, 4 * MIB), 1, 4 * MIB));
    pass_time(arena, 0, 1000);
    cr_assert_leq(resident_bytes(block, 4 * MIB), MIB + 256 * KIB);
    alloc_free(arena, kept);
    finish(arena);
}

Test(memory, one_purge_spares_what_was_in_use_since_the_last)
{
    alloc_arena *arena = new_arena(0, 0);
    char *kept = new_block(arena, 2 * MIB);
    char *block = memset(new_block(arena, 4 * MIB), 1, 4 * MIB);
    alloc_free(arena, block);
    pass_time(arena, 1000, 0);
    cr_assert_geq(resident_bytes(block, 4 * MIB), 4 * MIB);
    alloc_free(arena, kept);
    finish(arena);
}

TestBothModes(memory, calloc_leaves_fresh_pages_alone)
{
    alloc_arena *arena = new_arena(0, mode);
    new_block(arena, 10000);
    for (int round = 0; round < 2; round++) {
        char *block = alloc_calloc(arena, 32, MIB);
        cr_assert_leq(resident_bytes(block, 32 * MIB), 5 * MIB); /* either end may be a huge page */
        cr_assert(is_filled(block, 32 * MIB, 0));
        alloc_free(arena, memset(block, 1, 32 * MIB));
        alloc_arena_trim(arena);
    }
    alloc_arena_destroy(arena);
}

TestBothModes(memory, a_block_aligned_to_huge_pages_is_not_touched)
{
    alloc_arena *arena = new_arena(0, mode | ALLOC_HUGE_PAGES);
    for (int i = 0; i < 3; i++) {
        char *block = alloc_aligned(arena, 2 * MIB, 16 * MIB);
        cr_assert(block && (uintptr_t)block % (2 * MIB) == 0);
        /* A later block covers the page on which the heap's closing header once stood. */
        cr_assert_leq(resident_bytes(block, 16 * MIB), i == 0 ? 0 : 4 * MIB);
    }
    alloc_arena_destroy(arena);
}

TestBothModes(memory, huge_pages_are_made_resident_ahead_even_where_they_are_off)
{
    cr_assert_eq(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0), 0);
    alloc_arena *arena = new_arena(0, mode | ALLOC_HUGE_PAGES);
    char *first = new_block(arena, 4000);
    if (madvise(first - (uintptr_t)first % (64 * KIB), 1, 23 /* MADV_POPULATE_WRITE */) != 0)
        cr_skip_test("this kernel cannot prefault");
    cr_assert_eq(resident_bytes(first + MIB, MIB / 2), 0);
    char *last = first;
    while (last < first + 5 * MIB)
        last = new_block(arena, 4000);
    cr_assert_geq(resident_bytes(last, 2 * MIB), 2 * MIB);
    alloc_arena_destroy(arena);
}

#if SIZE_MAX > UINT32_MAX
TestBothModes(memory, a_block_of_many_gigabytes)
{
    alloc_arena *arena = new_arena(0, mode);
    char *block = alloc_malloc(arena, 5 * GIB);
    if (!block)
        cr_skip_test("the system will not promise 5 GiB");
    block[0] = block[5 * GIB - 1] = 'g';
    block = alloc_realloc(arena, block, 6 * GIB);
    cr_assert(block && block[0] == 'g' && block[5 * GIB - 1] == 'g');
    cr_assert_leq(resident_bytes(block, 6 * GIB), 8 * MIB); /* so it was not copied */
    alloc_free(arena, block);
    cr_assert_not(alloc_arena_owns(arena, block));
    finish(arena);
}

/* A bare heap, over memory that the system need not promise. */
Test(memory, holes_too_large_for_a_key_are_told_apart)
{
    size_t size = 80 * GIB;
    size_t bookkeeping = round_up(heap_tables_size(size) + BLOCK_HEADER, CACHE_LINE);
    char *memory = mmap(NULL, bookkeeping + size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        cr_skip_test("cannot map 80 GiB");
    struct heap heap;
    heap_init(&heap, memory, true, memory + bookkeeping, size);
    heap.size = size;
    static const size_t spans[] = {33 * GIB, GIB, 45 * GIB, GIB};
    struct placement fits[COUNT(spans)];
    for (size_t i = 0; i < COUNT(spans); i++)
        alloc_heap_take(&heap, fits[i] = alloc_heap_first_fit(&heap, spans[i], BLOCK_ALIGN));
    alloc_heap_index(&heap);
    heap_give(&heap, fits[0].block);
    heap_give(&heap, fits[2].block);
    cr_assert_eq(alloc_heap_largest_free(&heap), 45 * GIB);
    cr_assert_null(alloc_heap_first_fit(&heap, 46 * GIB, BLOCK_ALIGN).from);
    cr_assert_eq(alloc_heap_first_fit(&heap, 34 * GIB, BLOCK_ALIGN).block, fits[2].block);
    munmap(memory, bookkeeping + size);
}
#endif

/* `label` opens the line of /proc/self/status that tells how much of the resource is taken. */
static void leave_room(int resource, const char *label, size_t room)
{
    char line[256] = "";
    FILE *status = fopen("/proc/self/status", "r");
    while (strncmp(line, label, strlen(label)) != 0)
        require(status && fgets(line, sizeof line, status));
    fclose(status);
    rlim_t limit = strtoul(line + strlen(label), NULL, 10) * KIB + room;
    require(setrlimit(resource, &(struct rlimit){limit, limit}) == 0);
}

TestBothModes(memory, a_small_data_limit_goes_to_blocks)
{
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer needs the address space");
    leave_room(RLIMIT_DATA, "VmData:", 30 * MIB);
    alloc_arena *arena = new_arena(0, mode);
    void *chain = NULL;
    size_t bytes = fill(arena, KIB, SIZE_MAX, &chain) * KIB;
    drain(arena, &chain);
    finish(arena);
    cr_expect_geq(bytes, 24 * MIB);
}

TestBothModes(memory, a_small_address_space_is_shared_and_used)
{
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer needs the address space");
    leave_room(RLIMIT_AS, "VmSize:", 200 * MIB);
    alloc_arena *arena = new_arena(0, mode);
    alloc_free(arena, new_block(arena, 10));
    void *rest = mmap(NULL, 170 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    cr_assert(rest != MAP_FAILED && munmap(rest, 170 * MIB) == 0);

    static const size_t sizes[] = {7 * KIB, 150 * MIB, 100 * KIB, 150 * MIB};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        void *chain = NULL;
        cr_assert_geq(fill(arena, sizes[i], SIZE_MAX, &chain) * sizes[i], 150 * MIB, "step %zu", i);
        cr_assert_eq(errno, ENOMEM);
        drain(arena, &chain);
    }
    finish(arena);
}

/* Lets the soft limit rise in small steps, so that each system call in turn is the one refused.
 */
static void climb_out_of(int resource, unsigned mode)
{
    struct rlimit usual;
    require(getrlimit(resource, &usual) == 0);
    alloc_supply_trim();
    size_t refusals = 0;
    void *block = NULL;
    for (rlim_t limit = 1; !block; limit += 16 * KIB) {
        require(setrlimit(resource, &(struct rlimit){limit, usual.rlim_max}) == 0);
        errno = 0;
        alloc_arena *arena = alloc_open(0, mode);
        block = arena ? alloc_malloc(arena, 3 * MIB) : NULL;
        int error = errno;
        require(setrlimit(resource, &usual) == 0);
        require(block || error == ENOMEM);
        refusals += !block;
        if (arena) { /* which works again once there is room */
            alloc_free(arena, new_block(arena, 3 * MIB));
            require_sound(arena);
        }
        alloc_arena_destroy(arena);
    }
    cr_assert_gt(refusals, 0);
}

TestBothModes(memory, every_refusal_of_the_kernel_is_enomem)
{
    if (UNDER_SANITIZER)
        cr_skip_test("a sanitizer needs the address space");
    climb_out_of(RLIMIT_AS, mode);
    climb_out_of(RLIMIT_DATA, mode);
}
