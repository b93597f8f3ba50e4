/* fbt: a static pool, no rounding, and neighbours that merge on request. Link libfbt.a. */
#ifndef TEXTBOOK_FBT_H
#define TEXTBOOK_FBT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FBT_MAGIC 0xdeaddead
#define FBT_DEFAULT_POOL_SIZE 1048576

/* Stands before every block, at any address: hence packed. */
struct __attribute__((packed, may_alias)) MemBlock {
    size_t size;           /* with the header */
    struct MemBlock *next; /* the next free block, or the magic number */
};

/*
 * A program that is compiled with -DMEM_POOL_SIZE=256 brings its own pool, which the linker takes
 * in place of the library's.
 */
#ifdef MEM_POOL_SIZE
__attribute__((weak, aligned(16))) char memPool[MEM_POOL_SIZE];
__attribute__((weak)) size_t fbt_pool_size = MEM_POOL_SIZE;
#else
#define MEM_POOL_SIZE FBT_DEFAULT_POOL_SIZE
extern char memPool[MEM_POOL_SIZE];
#endif

extern struct MemBlock *freeMem; /* the head of the free list */

void initHeap(void);          /* makes the pool one free block, whatever it held */
void *fbtMalloc(size_t size); /* calls initHeap on first use; NULL and ENOMEM without room */
void fbtFree(void *ptr);      /* does nothing with NULL; a wrong free aborts with a message */
void fbtDefragHeap(void);     /* merges all free neighbours */

/* These print a line for a block on standard output: "0:56 used at 0x4040, next 0xdeaddead". */
void printBlock(struct MemBlock *block);
void printAllocatedBlock(void *ptr); /* takes what fbtMalloc returned */
void printHeap(void);                /* every block, in address order */

#ifdef __cplusplus
}
#endif

#endif
