/* The core against a model: a sorted array of holes, searched from the front. */
#include "fixture.h"

enum { HEADER = 16, MIN_SPAN = 32, SLOTS = 600 };

struct range {
    uintptr_t start;
    size_t span;
};

struct model {
    struct range holes[SLOTS + 2];
    size_t count;
};

static size_t model_span(size_t size)
{
    return max_size((size + HEADER + 15) / 16 * 16, MIN_SPAN);
}

static void model_remove(struct model *model, size_t i)
{
    model->count--;
    memmove(&model->holes[i], &model->holes[i + 1], (model->count - i) * sizeof(struct range));
}

/* Returns the index of the hole that the range ends up in. */
static size_t model_free(struct model *model, struct range range)
{
    struct range *holes = model->holes;
    size_t i = 0;
    while (i < model->count && holes[i].start < range.start)
        i++;
    if (i < model->count && range.start + range.span == holes[i].start) {
        range.span += holes[i].span;
        model_remove(model, i);
    }
    if (i > 0 && holes[i - 1].start + holes[i - 1].span == range.start) {
        holes[i - 1].span += range.span;
        return i - 1;
    }
    memmove(&holes[i + 1], &holes[i], (model->count++ - i) * sizeof range);
    holes[i] = range;
    return i;
}

/* Keeps the front of a range, and frees the rest unless it is too small for a block. */
static struct range model_split(struct model *model, struct range room, size_t span)
{
    if (room.span - span < MIN_SPAN)
        return room;
    model_free(model, (struct range){room.start + span, room.span - span});
    return (struct range){room.start, span};
}

static struct range model_malloc(struct model *model, size_t span)
{
    for (size_t i = 0; i < model->count; i++) {
        struct range hole = model->holes[i];
        if (hole.span >= span) {
            model_remove(model, i);
            return model_split(model, hole, span);
        }
    }
    return (struct range){0, 0};
}

static struct range model_realloc(struct model *model, struct range block, size_t span)
{
    size_t i = 0;
    while (i < model->count && model->holes[i].start != block.start + block.span)
        i++;
    size_t behind = i < model->count ? model->holes[i].span : 0;
    if (block.span + behind >= span) {
        if (behind != 0)
            model_remove(model, i);
        return model_split(model, (struct range){block.start, block.span + behind}, span);
    }
    struct range moved = model_malloc(model, span);
    if (moved.span != 0)
        model_free(model, block);
    return moved;
}

static void add_hole(void *block, size_t size, int in_use, void *model)
{
    if (!in_use)
        model_free(model, (struct range){(uintptr_t)block - HEADER, size + HEADER});
}

static void *payload(struct range range)
{
    return range.span != 0 ? (void *)(range.start + HEADER) : NULL;
}

static void require_same_stats(alloc_arena *arena, const struct model *model)
{
    size_t total = 0;
    size_t largest = 0;
    for (size_t i = 0; i < model->count; i++) {
        total += model->holes[i].span;
        largest = max_size(largest, model->holes[i].span);
    }
    alloc_stats stats = alloc_arena_stats(arena);
    require(stats.free == total && stats.largest_free == largest);
}

static void step(alloc_arena *arena, struct model *model, struct range *slot, size_t size,
                 bool resize)
{
    if (slot->span == 0) {
        *slot = model_malloc(model, model_span(size));
        require(alloc_malloc(arena, size) == payload(*slot));
    } else if (resize && size != 0) {
        struct range moved = model_realloc(model, *slot, model_span(size));
        require(alloc_realloc(arena, payload(*slot), size) == payload(moved));
        *slot = moved.span != 0 ? moved : *slot;
    } else {
        alloc_free(arena, payload(*slot));
        model_free(model, *slot);
        slot->span = 0;
    }
}

/* The buffers are small enough to fill up, so that failures are compared too. */
static void follow_model(size_t buffer_size, unsigned size_bits)
{
    static struct model model;
    static struct range slots[SLOTS];
    struct rng rng = rng_start(size_bits);
    void *buffer = malloc(buffer_size);
    alloc_arena *arena = alloc_open_in(buffer, buffer_size, 0);
    alloc_arena_walk(arena, add_hole, &model);
    for (int i = 0; i < (UNDER_SANITIZER ? 8000 : 60000); i++) {
        size_t size = random_size(&rng, size_bits);
        step(arena, &model, &slots[rng_below(&rng, SLOTS)], size, rng_below(&rng, 3) == 0);
        require_sound(arena);
        require_same_stats(arena, &model);
    }
    alloc_arena_destroy(arena);
    free(buffer);
}

Test(first_fit, tiny_blocks)
{
    follow_model(16 * KIB, 7);
}

Test(first_fit, mixed_blocks)
{
    follow_model(300 * KIB, 13);
}

Test(first_fit, large_blocks)
{
    follow_model(2 * MIB, 17);
}

struct lowest {
    size_t size;
    void *block;
    void *previous;
};

static void find_lowest(void *block, size_t size, int in_use, void *context)
{
    struct lowest *lowest = context;
    require((uintptr_t)block > (uintptr_t)lowest->previous);
    lowest->previous = block;
    if (!in_use && !lowest->block && size >= lowest->size)
        lowest->block = block;
}

Test(first_fit, holds_across_regions)
{
    if (SIZE_MAX == UINT32_MAX)
        cr_skip_test("needs a 64-bit address space");
    struct rng rng = rng_start(0);
    alloc_arena *arena = new_arena(0, 0);
    void *blocks[16] = {0};
    for (int i = 0; i < 200; i++) {
        void **slot = &blocks[rng_below(&rng, COUNT(blocks))];
        alloc_free(arena, *slot);
        struct lowest lowest = {.size = rng_below(&rng, 400 * MIB)};
        alloc_arena_walk(arena, find_lowest, &lowest);
        *slot = new_block(arena, lowest.size);
        require(!lowest.block || *slot == lowest.block);
    }
    require_sound(arena);
    alloc_arena_destroy(arena);
}

Test(first_fit, aligned_block_reuses_an_exact_hole)
{
    alloc_arena *arena = new_arena(0, 0);
    void *blocks[3];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = alloc_aligned(arena, 4096, 4096 - HEADER);
    alloc_free(arena, blocks[1]);
    cr_assert_eq(alloc_aligned(arena, 4096, 4096 - HEADER), blocks[1]);
    alloc_arena_destroy(arena);
}

Test(first_fit, aligned_block_gets_past_many_misaligned_holes)
{
    alloc_arena *arena = new_arena(0, 0);
    void *holes[200];
    new_block(arena, 16);
    for (size_t i = 0; i < COUNT(holes); i++) {
        holes[i] = new_block(arena, 64 - HEADER);
        new_block(arena, 64 - HEADER);
    }
    for (size_t i = 0; i < COUNT(holes); i++)
        alloc_free(arena, holes[i]);
    void *block = alloc_aligned(arena, 64, 64 - HEADER);
    cr_assert(block && (uintptr_t)block % 64 == 0);
    require_sound(arena);
    alloc_arena_destroy(arena);
}
