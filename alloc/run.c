#include "run.h"

/* New blocks are linked a page at a time, so that a class in little use touches little memory. */
#define CARVE_BYTES (4 * KIB)

size_t alloc_run_slots(const struct run *run)
{
    return run_bytes(run->size_class) / run->size;
}

void alloc_run_init(struct run *run, char *start, size_t size_class)
{
    size_t size = size_of_class(size_class);
    run->size = (uint16_t)size;
    run->size_class = (uint16_t)size_class;
    run->reciprocal = (uint32_t)(UINT32_MAX / size + 1);
    run->start = start;
    run->capacity = (uint16_t)alloc_run_slots(run);
    run->states = run->few_states;
    for (size_t back = 1; back < run_chunks(size_class); back++)
        run[back].back = (uint16_t)back;

    size_t states = run_chunks(size_class) * CHUNK_SIZE / size + 1;
    if (states > sizeof run->few_states) {
        run->capacity -= (uint16_t)((states + size - 1) / size);
        size_t scrambled = (uint32_t)((uintptr_t)start / CHUNK_SIZE * 0x9e3779b9) >> 16;
        run->states = memset(run_block(run, scrambled * run->capacity >> 16), STATE_UNUSED, states);
    }
}

void alloc_run_erase(struct run *run)
{
    memset(run, 0, run_chunks(run->size_class) * sizeof *run);
}

/* Links the next few slots. Returns false if there are none. */
static bool carve(struct run *run)
{
    size_t first = run->carved;
    size_t end = min_size(first + CARVE_BYTES / run->size + 1, alloc_run_slots(run));

    struct link *list = NULL;
    for (size_t number = end; number-- > first;) {
        if (run_has_block(run, number)) {
            link_write(run_block(run, number), list);
            list = run_block(run, number);
        }
    }
    run->free = list;
    run->carved = (uint16_t)end;
    return end != first;
}

bool alloc_run_refill(struct run *run)
{
    alloc_run_collect(run);
    while (!run->free && carve(run))
        continue;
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
    size_t carved = 0;
    for (size_t i = 0; i < alloc_run_slots(run); i++) {
        carved += i < run->carved && run_has_block(run, i);
        unsigned state = state_load(&run->states[i]);
        if (state != STATE_UNUSED && state != STATE_FREE && state != STATE_LIVE)
            return "a small block's state is overwritten";
    }
    if (!at_rest)
        return NULL;
    size_t blocks = run_used(run);
    for (const struct link *link = run->free; link && blocks <= carved; link = link->next) {
        if (link->magic != link_magic(link) || state_load(run_state(run, link)) == STATE_LIVE)
            return "a free-list link is overwritten";
        blocks++;
    }
    return blocks == carved ? NULL : "a run's count disagrees with its free list";
}
