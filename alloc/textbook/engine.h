/*
 * The one free-list heap behind all five textbook heaps.
 *
 *     | root | header | room ... | header | room ... | ...
 *     pool   a block             the block above           end
 *
 * Blocks tile the pool. A header holds the block's size and, if the block is free, the link to the
 * next free one; in a used block the magic number stands there.
 */
#ifndef TEXTBOOK_ENGINE_H
#define TEXTBOOK_ENGINE_H

#include "rules.h"

#include <pthread.h>

/* The first of each is what the rules say. */
enum fit { FIT_FIRST, FIT_BEST, FIT_WORST };
enum merge { MERGE_BY_RULES, MERGE_ON, MERGE_OFF };

/* How many free blocks the searches have looked at. */
struct searches {
    size_t count;
    size_t total;
    size_t longest;
};

struct textbook {
    const struct rules *rules;
    /* Finds the pool and calls textbook_format, or fails. Runs at first use, under the lock. */
    void (*open)(struct textbook *heap);

    /* Holds the lock across a fork, and passes freely meanwhile: fork handlers may allocate. */
    _Atomic(pthread_t) forker;

    pthread_mutex_t lock; /* guards the pool, and all that follows */
    char *pool;           /* NULL until the first use */
    char *end;
    void *head; /* where the pointer to the first free block is kept */
    enum fit fit;
    enum merge merge;
    struct searches searches;
};

static inline void textbook_lock(struct textbook *heap)
{
    if (!pthread_equal(heap->forker, pthread_self()))
        pthread_mutex_lock(&heap->lock);
}

static inline void textbook_unlock(struct textbook *heap)
{
    if (!pthread_equal(heap->forker, pthread_self()))
        pthread_mutex_unlock(&heap->lock);
}

/* ---- The caller holds the lock */

/* Makes the pool one free block. The pool holds at least the root and a header. */
void textbook_format(struct textbook *heap, void *pool, size_t size, void *head);

/* Opens the pool if this is the first use. False if there is none. */
bool textbook_ready(struct textbook *heap);

/* Whether a free merges at once. */
static inline bool textbook_merges(const struct textbook *heap)
{
    return heap->merge == MERGE_BY_RULES ? heap->rules->merges : heap->merge == MERGE_ON;
}

/* ---- These take the lock */

/* As in malloc(3). */
void *textbook_malloc(struct textbook *heap, size_t size);
void *textbook_calloc(struct textbook *heap, size_t count, size_t size);

/* For a wrong pointer these change nothing, and give the cause as `refusal`; or else NULL. */
void *textbook_realloc(struct textbook *heap, void *pointer, size_t size, const char **refusal);
void textbook_free(struct textbook *heap, void *pointer, const char **refusal);

/* Merges all free neighbours. */
void textbook_defrag(struct textbook *heap);

#endif
