/* The pool of halde-sbrk. */
#include "halde.h"

#include <textbook/halde-sbrk.h>
#include <unistd.h>

static void open_pool(struct textbook *heap)
{
    char *pool = sbrk(HALDE_POOL_SIZE);
    if (pool == (char *)-1)
        return;
    /* If the program has left the break at an odd address, the pool loses a little at each end. */
    size_t lead = -(uintptr_t)pool % HALDE_ALIGNMENT;
    textbook_format(heap, pool + lead, HALDE_POOL_SIZE - (lead ? HALDE_ALIGNMENT : 0), &halde_fsp);
}

struct textbook textbook_halde = {
    .rules = &textbook_rules[HALDE_SBRK],
    .open = open_pool,
    .lock = PTHREAD_MUTEX_INITIALIZER,
};
