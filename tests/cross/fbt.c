/* Reads fbt's headers at odd addresses through the public struct, as a student's program does. */
#define MEM_POOL_SIZE 256
#include <textbook/fbt.h>

#include "alloc/malloc/scenario.h"

int main(void)
{
    const size_t header = sizeof(struct MemBlock);
    void *a = fbtMalloc(5);
    void *b = fbtMalloc(7);
    struct MemBlock *second = (struct MemBlock *)b - 1;
    CHECK((char *)second == memPool + header + 5);
    CHECK(second->size == header + 7 && (uintptr_t)second->next == FBT_MAGIC);
    printAllocatedBlock(b);

    fbtFree(a);
    fbtFree(b);
    CHECK(freeMem == second && (char *)freeMem->next == memPool);
    fbtDefragHeap();
    CHECK(freeMem->size == MEM_POOL_SIZE && !freeMem->next);
    return 0;
}
