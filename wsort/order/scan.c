#include "order/scan.h"

#include "base/size.h"

/* A slice is a quarter of the L1 cache, where a batch of long words must stay until it is
 * copied. */
#define SLICE_MOST (8 * KIB)

size_t scan_next(struct scan *scan, const struct kernel *kernel, struct word *words)
{
    uint16_t ends[BATCH_MOST + KERNEL_SPARE];
    const char *slice = scan->slice;
    const char *word = scan->word;
    size_t size = size_min((size_t)(scan->end - slice), SLICE_MOST);
    size_t count = kernel->find_ends(slice, size, ends);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const char *next = slice + ends[i];
        words[i] = (struct word){word, (size_t)(next - word)};
        word = next;
    }
    scan->word = word;
    scan->slice = count >= ENOUGH_ENDS ? word : slice + size;
    return count;
}
