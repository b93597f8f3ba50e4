/* Search, split, free and merge on a plain linked list. Static functions run under the lock. */
#include "engine.h"

#include "header.h"

#include <errno.h>

/* ---- The free list. A place in it is named by the block before, which is NULL at the front. */

static char *list_after(const struct textbook *heap, const char *before)
{
    return before ? block_next(heap, before) : link_load(heap, heap->head);
}

/* Makes `after` follow `before`. Either may be NULL. */
static void list_join(struct textbook *heap, char *before, char *after)
{
    link_store(heap, before ? block_link(heap, before) : heap->head, after);
    block_set_previous(heap, after, before);
}

static void list_insert(struct textbook *heap, char *before, char *newcomer)
{
    list_join(heap, newcomer, list_after(heap, before));
    list_join(heap, before, newcomer);
}

/* False if the block is not in the list. */
static bool list_remove(struct textbook *heap, const char *block)
{
    char *before = NULL;
    for (char *at = list_after(heap, NULL); at; before = at, at = block_next(heap, at)) {
        if (at == block) {
            list_join(heap, before, block_next(heap, block));
            return true;
        }
    }
    return false;
}

/* Where a freed block goes. */
static char *list_place(const struct textbook *heap, const char *block)
{
    char *before = NULL;
    if (heap->rules->sorted)
        for (char *at = list_after(heap, NULL); at && at < block; at = block_next(heap, at))
            before = at;
    return before;
}

/* ---- Allocating */

struct choice {
    char *before;
    char *block; /* NULL if none fits */
};

static bool is_better(const struct textbook *heap, const char *block, const char *rival)
{
    if (heap->fit == FIT_BEST)
        return block_room(heap, block) < block_room(heap, rival);
    return block_room(heap, block) > block_room(heap, rival);
}

/* First fit stops at a block that fits, best fit at a perfect one, and worst fit at the end. */
static struct choice search(struct textbook *heap, size_t size)
{
    size_t needed = size + heap->rules->fit_spare;
    struct choice choice = {NULL, NULL};
    size_t length = 0;
    char *before = NULL;
    for (char *at = list_after(heap, NULL); at; before = at, at = block_next(heap, at)) {
        length++;
        if (block_room(heap, at) < needed)
            continue;
        if (!choice.block || is_better(heap, at, choice.block))
            choice = (struct choice){before, at};
        if (heap->fit == FIT_FIRST || (heap->fit == FIT_BEST && block_room(heap, at) == needed))
            break;
    }
    heap->searches.count++;
    heap->searches.total += length;
    if (length > heap->searches.longest)
        heap->searches.longest = length;
    return choice;
}

/* Cuts a free block down to `size`, if enough is left over. The rest follows it in the list. */
static void split(struct textbook *heap, char *block, size_t size)
{
    size_t spare = block_room(heap, block) - size;
    if (spare <= heap->rules->split_spare)
        return;
    block_set_room(heap, block, size);
    char *rest = block_above(heap, block);
    block_set_room(heap, rest, spare - heap->rules->header);
    list_insert(heap, block, rest);
}

static void *no_room(void)
{
    errno = ENOMEM;
    return NULL;
}

static void *take(struct textbook *heap, size_t size)
{
    size_t header = heap->rules->header;
    if (!textbook_ready(heap) || size > PTRDIFF_MAX)
        return no_room();
    if (heap->rules->rounds)
        size = (size + header - 1) / header * header;

    struct choice choice = search(heap, size);
    if (!choice.block)
        return no_room();
    split(heap, choice.block, size);
    list_join(heap, choice.before, block_next(heap, choice.block));
    block_mark_used(heap, choice.block);
    return choice.block + header;
}

/* ---- Freeing */

/* A free block swallows its upper neighbour, if that is free, and keeps its place in the list. */
static bool merge_above(struct textbook *heap, char *block)
{
    char *above = block_above(heap, block);
    if (!list_remove(heap, above))
        return false;
    block_set_room(heap, block,
                   block_room(heap, block) + heap->rules->header + block_room(heap, above));
    return true;
}

static void merge_below(struct textbook *heap, const char *block)
{
    for (char *at = list_after(heap, NULL); at; at = block_next(heap, at)) {
        if (block_above(heap, at) == block) {
            merge_above(heap, at);
            return;
        }
    }
}

/* In a sorted list, a block belongs in the gap between two free ones. */
static bool has_place(const struct textbook *heap, char *block)
{
    if (!heap->rules->sorted)
        return true;
    char *before = list_place(heap, block);
    const char *after = list_after(heap, before);
    return (!before || block_above(heap, before) <= block) &&
           (!after || block_above(heap, block) <= after);
}

/* Why `pointer` cannot be freed, or NULL. Reads nothing outside the pool. */
static const char *objection(const struct textbook *heap, void *pointer)
{
    if (!heap->pool)
        return "free before the first allocation";
    if (!block_is_inside(heap, (uintptr_t)pointer - heap->rules->header))
        return "free of a pointer outside the pool";
    char *block = (char *)pointer - heap->rules->header;
    if (!block_is_used(heap, block))
        return "free of a block without the magic number";
    if (!block_ends_inside(heap, block) || !has_place(heap, block))
        return "free of a block that has no place in the list";
    return NULL;
}

static void give(struct textbook *heap, void *pointer)
{
    char *block = (char *)pointer - heap->rules->header;
    list_insert(heap, list_place(heap, block), block);
    if (textbook_merges(heap)) {
        merge_above(heap, block);
        merge_below(heap, block);
    }
}

/* Always allocate, copy, free. Size 0 only frees. */
static void *move(struct textbook *heap, void *pointer, size_t size)
{
    void *moved = NULL;
    if (size > 0) {
        moved = take(heap, size);
        if (!moved)
            return NULL;
        size_t room = block_room(heap, (char *)pointer - heap->rules->header);
        memcpy(moved, pointer, room < size ? room : size);
    }
    give(heap, pointer);
    return moved;
}

/* ---- The entry points */

void textbook_format(struct textbook *heap, void *pool, size_t size, void *head)
{
    heap->pool = pool;
    heap->end = heap->pool + size;
    heap->head = head;
    block_set_room(heap, block_lowest(heap), size - heap->rules->root - heap->rules->header);
    list_join(heap, NULL, NULL);
    list_insert(heap, NULL, block_lowest(heap));
}

bool textbook_ready(struct textbook *heap)
{
    if (!heap->pool)
        heap->open(heap);
    return heap->pool != NULL;
}

void *textbook_malloc(struct textbook *heap, size_t size)
{
    textbook_lock(heap);
    void *pointer = take(heap, size);
    textbook_unlock(heap);
    return pointer;
}

void *textbook_calloc(struct textbook *heap, size_t count, size_t size)
{
    if (size != 0 && count > SIZE_MAX / size)
        return no_room();
    void *pointer = textbook_malloc(heap, count * size);
    return pointer ? memset(pointer, 0, count * size) : NULL;
}

void *textbook_realloc(struct textbook *heap, void *pointer, size_t size, const char **refusal)
{
    *refusal = NULL;
    if (!pointer)
        return textbook_malloc(heap, size);
    textbook_lock(heap);
    *refusal = objection(heap, pointer);
    void *moved = *refusal ? NULL : move(heap, pointer, size);
    textbook_unlock(heap);
    return moved;
}

void textbook_free(struct textbook *heap, void *pointer, const char **refusal)
{
    *refusal = NULL;
    if (!pointer)
        return;
    textbook_lock(heap);
    *refusal = objection(heap, pointer);
    if (!*refusal)
        give(heap, pointer);
    textbook_unlock(heap);
}

void textbook_defrag(struct textbook *heap)
{
    textbook_lock(heap);
    if (textbook_ready(heap))
        for (char *at = list_after(heap, NULL); at; at = block_next(heap, at))
            while (merge_above(heap, at))
                continue;
    textbook_unlock(heap);
}
