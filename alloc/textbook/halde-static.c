/* The pool of halde-static. */
#include "halde.h"

#include <textbook/halde-static.h>

static _Alignas(HALDE_ALIGNMENT) char pool[HALDE_POOL_SIZE];

static void open_pool(struct textbook *heap)
{
    textbook_format(heap, pool, sizeof pool, &halde_fsp);
}

struct textbook textbook_halde = {
    .rules = &textbook_rules[HALDE_STATIC],
    .open = open_pool,
    .lock = PTHREAD_MUTEX_INITIALIZER,
};
