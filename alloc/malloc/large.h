/*
 * The drop-in's blocks above SMALL_MAX. They come from several cores, the *shards*, of which each
 * thread uses one, so that threads seldom share a lock or each other's cache lines. Any thread may
 * free any block. In the debug mode there are none: the arena serves every size.
 */
#ifndef ALLOC_MALLOC_LARGE_H
#define ALLOC_MALLOC_LARGE_H

#include "arena/arena.h"

/* Before any other call. `arena` holds the small blocks. */
void alloc_large_start(alloc_arena *arena);

/* As alloc_core_take, from the calling thread's shard. */
void *alloc_large_take(size_t size, size_t alignment, enum usage_hint hint, struct extent *zeros);

/* The core that an address lies in, the arena's or a shard, locked. Aborts if there is none. */
struct core *alloc_large_lock_owner(const void *address);

/* Has every shard and the arena let go of the addresses that they do not need. */
void alloc_large_make_room(void);

/* For 0 the arena's core, then the shards that are in use, and then NULL. */
struct core *alloc_process_core(size_t index);

#endif
