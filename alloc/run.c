#include "run.h"

/* New blocks are linked a page at a time, so that a class in little use touches little memory. */
#define CARVE_BYTES (4 * KIB)

void alloc_run_init(struct run *run, char *start, size_t size_class)
{
    size_t size = size_of_class(size_class);
    size_t states = (CHUNK_SIZE - 1) / size + 1;
    run->size = (uint16_t)size;
    run->capacity = (uint16_t)((RUN_BYTES - states) / size);
    run->size_class = (uint16_t)size_class;
    run->reciprocal = (uint32_t)(UINT32_MAX / size + 1);
    run->start = start;
    run->states = memset(start + RUN_BYTES - states, STATE_UNUSED, states);
}

static void carve(struct run *run)
{
    size_t first = run->carved;
    size_t end = min_size(first + CARVE_BYTES / run->size + 1, run->capacity);
    struct link *list = NULL;
    for (size_t number = end; number-- > first;) {
        struct link *block = run_block(run, number);
        link_write(block, list);
        list = block;
    }
    run->free = list;
    run->carved = (uint16_t)end;
}

bool alloc_run_refill(struct run *run)
{
    alloc_run_collect(run);
    if (!run->free)
        carve(run);
    return run->free != NULL;
}

/* Returns the length of a remote list that is not empty, and its last link. */
static uint32_t measure(const struct run *run, struct link *list, struct link **last)
{
    uint32_t length = 0;
    for (; list; list = link_follow(list)) {
        if (++length > run->capacity) /* a cycle: two threads freed one block at the same time */
            alloc_fault(FAULT_FREED, list);
        *last = list;
    }
    return length;
}

void alloc_run_collect(struct run *run)
{
    if (!atomic_load_explicit(&run->remote, memory_order_relaxed))
        return;
    struct link *list = atomic_exchange(&run->remote, NULL);
    struct link *last = list;
    uint32_t length = measure(run, list, &last);
    link_write(last, run->free);
    run->free = list;
    run_set_used(run, run_used(run) - length);
}

bool alloc_run_is_all_remote(const struct run *run)
{
    struct link *list = atomic_load(&run->remote);
    struct link *last;
    return list && measure(run, list, &last) == atomic_load(&run->used);
}

void alloc_run_refuse(const struct run *run, const void *block)
{
    switch (state_load(run_state(run, block))) {
    case STATE_LIVE:
        alloc_fault(FAULT_INTERIOR, block);
    case STATE_FREE:
        alloc_fault(FAULT_FREED, block);
    case STATE_UNUSED:
        alloc_fault(FAULT_FOREIGN, block);
    default:
        alloc_fault(FAULT_HEADER, block);
    }
}

const char *alloc_run_check(const struct run *run, bool at_rest)
{
    for (size_t i = 0; i < run->capacity; i++) {
        unsigned state = state_load(&run->states[i]);
        if (state != STATE_UNUSED && state != STATE_FREE && state != STATE_LIVE)
            return "a small block's state is overwritten";
    }
    if (!at_rest)
        return NULL;
    size_t blocks = run_used(run);
    for (const struct link *link = run->free; link && blocks <= run->carved; link = link->next) {
        if (link->magic != link_magic(link) || state_load(run_state(run, link)) == STATE_LIVE)
            return "a free-list link is overwritten";
        blocks++;
    }
    return blocks == run->carved ? NULL : "a run's count disagrees with its free list";
}
