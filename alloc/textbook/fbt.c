/* fbt's pool and names. */

/* With this the header defines memPool, for the programs that bring none. */
#ifndef MEM_POOL_SIZE
#define MEM_POOL_SIZE FBT_DEFAULT_POOL_SIZE
#endif
#include <textbook/fbt.h>

#include "print.h"

struct MemBlock *freeMem;

static void open_pool(struct textbook *heap)
{
    if (fbt_pool_size >= sizeof(struct MemBlock))
        textbook_format(heap, memPool, fbt_pool_size, &freeMem);
}

static struct textbook fbt = {
    .rules = &textbook_rules[FBT],
    .open = open_pool,
    .lock = PTHREAD_MUTEX_INITIALIZER,
};

void initHeap(void)
{
    textbook_lock(&fbt);
    open_pool(&fbt);
    textbook_unlock(&fbt);
}

void *fbtMalloc(size_t size)
{
    return textbook_malloc(&fbt, size);
}

void fbtFree(void *ptr)
{
    const char *refusal;
    textbook_free(&fbt, ptr, &refusal);
    textbook_complain(&fbt, refusal, ptr);
}

void fbtDefragHeap(void)
{
    textbook_defrag(&fbt);
}

void printBlock(struct MemBlock *block)
{
    textbook_print_block(&fbt, block);
}

void printAllocatedBlock(void *ptr)
{
    printBlock(ptr ? (struct MemBlock *)ptr - 1 : NULL);
}

void printHeap(void)
{
    textbook_print_blocks(&fbt);
}
