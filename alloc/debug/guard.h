/*
 * A block of a debug arena, as it lies in the payload of one of the core's:
 *
 *     | record | padding, if aligned | guard | the program's bytes | guard, to the payload's end |
 *
 * Guards hold GUARD_BYTE, and so do the program's bytes once they are freed. All but a live block's
 * own bytes are hidden from the tools, so the record is read and written as a copy.
 */
#ifndef ALLOC_GUARD_H
#define ALLOC_GUARD_H

#include "base/tools.h"
#include "heap/block.h"

#define GUARD_SIZE TOOL_RED_ZONE
#define GUARD_BYTE 0xfd /* in no UTF-8 text; repeated, it is no address of a program's */

/* How much of a freed block is filled. The rest may never have been resident. */
#define GUARD_FILL_MAX (16 * MIB)

struct record {
    char *start;
    size_t size;
    const void *allocated_at; /* return addresses */
    const void *freed_at;     /* NULL while the block is live */
    struct block *next;       /* in the quarantine */
    uintptr_t sum;
};

/* From the payload to the program's bytes. */
static inline size_t guard_lead(size_t alignment)
{
    return round_up(sizeof(struct record) + GUARD_SIZE, max_size(alignment, BLOCK_ALIGN));
}

/* False if the record, or the core's header before it, is overwritten. */
bool alloc_guard_load(struct block *block, struct record *record);
void alloc_guard_store(struct block *block, struct record record);

/* Stores the record, and fills and hides all that the program may not touch. */
void alloc_guard_arm(struct block *block, const struct record *record);

/* The first of some bytes that is not GUARD_BYTE, or NULL. */
const char *alloc_guard_first_changed(const char *start, size_t size);

/* The lowest filled byte that has changed, or NULL. */
const char *alloc_guard_find_damage(struct block *block, const struct record *record);

#endif
