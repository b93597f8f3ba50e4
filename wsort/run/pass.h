/* One pass over the buckets of a scatter: sorts and writes them in order on all workers, and splits
 * the oversized ones again as it meets them. */
#ifndef WSORT_PASS_H
#define WSORT_PASS_H

#include "base/thread_pool.h"
#include "write/output.h"
#include "write/relay.h"

struct pass {
    struct job *job;
    const struct order *order;
    struct thread_pool *pool;
    struct output *output;
    /* The first of two passes writes nothing, and has a relay for each worker instead. The relays
     * outlast the pool's tasks, so that each knows how much memory it has filled. */
    struct relay *relays;
    unsigned relay_count;
};

/* Takes ownership of the buckets of the scatter, which must be closed. */
bool pass_run(const struct pass *pass, struct scatter *scatter);

#endif
