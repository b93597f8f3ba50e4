/*
 * liballoc: thread-safe first-fit arenas in which every free is checked.
 *
 * Any thread may call any function on any arena, except that alloc_arena_reset and
 * alloc_arena_destroy must not overlap another call on the same arena or a descendant. The child of
 * a fork may use every arena. A wrong free or a damaged block prints its cause and address on
 * standard error, and aborts.
 */
#ifndef ALLOC_H
#define ALLOC_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#define ALLOC_ATTRIBUTES(list) __attribute__(list)
#else
#define ALLOC_ATTRIBUTES(list)
#endif

typedef struct alloc_arena alloc_arena;

/* Flags. With none, an arena is one first-fit heap behind a mutex. ALLOC_DEBUG=1 in the
 * environment sets that flag for every arena. */
#define ALLOC_PER_THREAD 0x1U /* each thread serves its small blocks without a lock */
#define ALLOC_HUGE_PAGES 0x2U /* avoid page faults: huge pages, made resident ahead of use */
#define ALLOC_DEBUG 0x4U      /* abort at a write outside a block or after its free; list leaks */

/*
 * An arena grows from the operating system up to `limit` bytes (0: no limit), or lives wholly in
 * `buffer`. On failure both return NULL, with errno EINVAL (unknown flag, no buffer) or ENOMEM.
 */
alloc_arena *alloc_arena_create(size_t limit, unsigned flags);
alloc_arena *alloc_arena_create_in(void *buffer, size_t size, unsigned flags);
void alloc_arena_reset(alloc_arena *arena);   /* frees every block at once */
void alloc_arena_destroy(alloc_arena *arena); /* does nothing with NULL */

/*
 * A child is reset with its parent, and stays valid. It is destroyed with its parent, unless it is
 * destroyed before. Its memory counts against each ancestor's limit too, or against the size of an
 * ancestor's buffer. Fails as alloc_arena_create does, and with EINVAL for no parent.
 */
alloc_arena *alloc_arena_create_child(alloc_arena *parent, size_t limit, unsigned flags);

/*
 * Has `cleanup` called once, at the next reset or destroy: children first, the latest first, while
 * all blocks of the family are still valid. It must not reset or destroy its arena or an ancestor.
 * Returns 0, or -1 with errno ENOMEM.
 */
int alloc_arena_defer(alloc_arena *arena, void (*cleanup)(void *context), void *context);

/* Whether the address lies in the arena's memory. Any address may be asked about; none is read. */
int alloc_arena_owns(alloc_arena *arena, const void *address);

/* As in malloc(3). `alignment` is a power of two, or the call fails with EINVAL. */
void *alloc_malloc(alloc_arena *arena, size_t size);
void *alloc_calloc(alloc_arena *arena, size_t count, size_t size);
void *alloc_realloc(alloc_arena *arena, void *block, size_t size);
void *alloc_aligned(alloc_arena *arena, size_t alignment, size_t size);
void alloc_free(alloc_arena *arena, void *block);
size_t alloc_usable_size(alloc_arena *arena, void *block); /* 0 for NULL */

/* As strdup(3), strndup(3) and asprintf(3). Each returns a new block, or NULL and sets errno. */
ALLOC_ATTRIBUTES((__malloc__, __nonnull__))
char *alloc_strdup(alloc_arena *arena, const char *text);
ALLOC_ATTRIBUTES((__malloc__, __nonnull__))
char *alloc_strndup(alloc_arena *arena, const char *text, size_t most);
ALLOC_ATTRIBUTES((__malloc__, __nonnull__(1, 2), __format__(__printf__, 2, 3)))
char *alloc_printf(alloc_arena *arena, const char *format, ...);

/* Gives the arena's free pages back to the system now, rather than after the usual delay. */
void alloc_arena_trim(alloc_arena *arena);

/* In bytes, headers included. What a thread has set aside for its small blocks counts as in use. */
typedef struct alloc_stats {
    size_t in_use;
    size_t peak;         /* the highest in_use since the arena was created or reset */
    size_t free;         /* available without growing */
    size_t largest_free; /* the largest free block */
    size_t reserved[12]; /* zero; later figures take these places, and the size stays */
} alloc_stats;

alloc_stats alloc_arena_stats(alloc_arena *arena);

/*
 * Visits each block in address order, with its usable size. The arena is locked, so `visit` must
 * return, and must not call it or its family, or wait for a thread that has used it.
 */
typedef void alloc_visitor(void *block, size_t size, int in_use, void *context);
void alloc_arena_walk(alloc_arena *arena, alloc_visitor *visit, void *context);

/* Returns NULL if the arena is consistent, or else a constant string that says what is wrong. */
const char *alloc_arena_check(alloc_arena *arena);

/* Lists the blocks on standard error. For a debugger: it is always linked in, and never hangs. */
void alloc_arena_print(alloc_arena *arena);

#undef ALLOC_ATTRIBUTES
#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
