/*
 * The layout of a heap's blocks, and all the pointer arithmetic on them.
 *
 *     used:  | span, flags | magic | payload ...            |
 *     free:  | span, flags | magic | canary | ...      | span |
 *
 * A block's span is its whole length. Blocks tile a heap up to a header of span 0. A free
 * block repeats its span in its last word, the boundary tag, where the next block finds it. The
 * magic number mixes in the address and the span, so a changed or copied header does not pass.
 */
#ifndef ALLOC_BLOCK_H
#define ALLOC_BLOCK_H

#include "base/base.h"
#include "base/fault.h"

struct block {
    uint64_t word; /* the span, with flags in its low bits */
    uint64_t magic;
};

#define BLOCK_ALIGN ((size_t)16)
#define BLOCK_HEADER sizeof(struct block)
#define BLOCK_MIN_SPAN (BLOCK_HEADER + BLOCK_ALIGN)
#define BLOCK_MAGIC UINT64_C(0xa110c8ed5afeb10c)

#define BLOCK_AFTER_FREE 1U /* the block before is free, and so has a boundary tag */
#define BLOCK_INTERNAL 2U   /* liballoc's own: a program may not free it */
#define BLOCK_HAS_CANARY 4U /* free, and its payload opens with a canary */

_Static_assert(BLOCK_HEADER == BLOCK_ALIGN && BLOCK_ALIGN >= _Alignof(max_align_t),
               "payloads are aligned for any type");

/* `condition ? yes : no` without a branch, for a condition that cannot be predicted. The empty
 * statement has both values computed first, which leaves the compiler nothing to jump over. */
static inline uint64_t choose(bool condition, uint64_t yes, uint64_t no)
{
    __asm__("" : "+r"(yes), "+r"(no));
    return __builtin_expect_with_probability(condition, true, 0.5) ? yes : no;
}

/* The span that holds `size` bytes. The caller has ruled out overflow. */
static inline size_t span_for(size_t size)
{
    return max_size(round_up(size + BLOCK_HEADER, BLOCK_ALIGN), BLOCK_MIN_SPAN);
}

static inline struct block *block_of(void *payload)
{
    return (struct block *)payload - 1;
}

static inline char *block_payload(struct block *block)
{
    return (char *)(block + 1);
}

static inline struct block *block_at(struct block *block, size_t offset)
{
    return (struct block *)((char *)block + offset);
}

static inline size_t block_span(const struct block *block)
{
    return round_down((size_t)block->word, BLOCK_ALIGN);
}

static inline size_t payload_size(const struct block *block)
{
    return block_span(block) - BLOCK_HEADER;
}

static inline unsigned block_flags(const struct block *block)
{
    return (unsigned)(block->word % BLOCK_ALIGN);
}

static inline struct block *block_next(struct block *block)
{
    return block_at(block, block_span(block));
}

/* The boundary tag of the block before this one. */
static inline uint64_t *block_tag_before(struct block *block)
{
    return (uint64_t *)block - 1;
}

static inline uint64_t block_magic(const struct block *block)
{
    return BLOCK_MAGIC ^ (uintptr_t)block ^ block->word;
}

static inline void block_write(struct block *block, size_t span, unsigned flags)
{
    block->word = span | flags;
    block->magic = block_magic(block);
}

/* Changes word and magic alike, so that a damaged header stays damaged. */
static inline void block_set_flag(struct block *block, unsigned flag, bool on)
{
    uint64_t change = (block->word & flag) ^ (on ? flag : 0);
    block->word ^= change;
    block->magic ^= change;
}

static inline bool block_is_intact(const struct block *block)
{
    return block->magic == block_magic(block);
}

/* Whether it is an intact header of span 0 with no flag, in one test. */
static inline bool block_is_plain_end(const struct block *block)
{
    return (block->word | (block->magic ^ BLOCK_MAGIC ^ (uintptr_t)block)) == 0;
}

static inline struct block *block_verify(struct block *block)
{
    if (UNLIKELY(!block_is_intact(block)))
        alloc_fault(FAULT_HEADER, block_payload(block));
    return block;
}

/*
 * The first 16 bytes of a freed payload, where most allocators keep their links. Ours keep nothing
 * there, but a write to it is the commonest sign of a use after free, so they hold a canary.
 */
struct canary {
    uint64_t words[2];
};

static inline void canary_write(void *payload)
{
    *(struct canary *)payload = (struct canary){{BLOCK_MAGIC, BLOCK_MAGIC}};
}

static inline bool canary_is_intact(const void *payload)
{
    const struct canary *canary = payload;
    return LIKELY(canary->words[0] == BLOCK_MAGIC) && LIKELY(canary->words[1] == BLOCK_MAGIC);
}

/* In the smallest free block, the boundary tag takes the place of the canary's second word. A free
 * end may have no payload, so where there is no canary the header is read instead. */
static inline bool hole_canary_is_intact(const struct block *hole)
{
    bool has_canary = block_flags(hole) & BLOCK_HAS_CANARY;
    const uint64_t *words = (const uint64_t *)(hole + has_canary);
    uint64_t second = choose(block_span(hole) == BLOCK_MIN_SPAN, BLOCK_MIN_SPAN, BLOCK_MAGIC);
    return (((words[0] ^ BLOCK_MAGIC) | (words[1] ^ second)) & -(uint64_t)has_canary) == 0;
}

/* Before a free block is handed out or swallowed. Returns its span. */
static inline size_t hole_verify(struct block *hole)
{
    if (UNLIKELY(!hole_canary_is_intact(hole)))
        alloc_fault(FAULT_LINK, block_payload(hole));
    return block_span(hole);
}

#endif
