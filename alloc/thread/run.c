#include "thread/run.h"

/* States are searched a word at a time. */
typedef uint64_t __attribute__((may_alias)) eight_states;

#define EIGHT_TIMES(state) ((state) * (UINT64_MAX / 0xff))

static size_t state_count(const struct run *run)
{
    return round_up(run_chunks(run->size_class) * CHUNK_SIZE / run->size + 1, sizeof(eight_states));
}

void alloc_run_init(struct run *run, const struct pool *pool, char *start, size_t size_class)
{
    size_t size = size_of_class(size_class);
    run->size = (uint32_t)size;
    run->size_class = (uint8_t)size_class;
    run->reciprocal = (uint32_t)(UINT32_MAX / size + 1);
    run->start = start;
    for (size_t back = 0; back < run_chunks(size_class); back++) {
        run[back].back = (uint8_t)back;
        run[back].pool = pool;
    }

    size_t places = run_places(run);
    size_t states = state_count(run);
    size_t displaced = states > sizeof run->few_states ? (states + size - 1) / size : 0;
    size_t scrambled = (uint32_t)((uintptr_t)start / CHUNK_SIZE * 0x9e3779b9) >> 16;
    size_t first_displaced = scrambled * (places - displaced) >> 16;
    run->capacity = (uint16_t)(places - displaced);
    run->states = displaced ? run_block(run, first_displaced) : run->few_states;
    memset(run->states, STATE_FRESH, places);
    memset(run->states + places, STATE_NONE, states - places);
    memset(run->states + first_displaced, STATE_NONE, displaced);
}

void alloc_run_erase(struct run *run)
{
    memset(run, 0, run_chunks(run->size_class) * sizeof *run);
}

/* The first of the eight states is the lowest byte. */
static uint64_t load_eight(const atomic_uchar *states)
{
    uint64_t eight = __atomic_load_n((const eight_states *)states, __ATOMIC_RELAXED);
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(eight) : eight;
}

static ALWAYS_INLINE void slot_take(struct slot slot)
{
    unsigned state = state_load(slot.state);
    if (state == STATE_FRESH || state == STATE_PURGED)
        canary_write(slot.block);
    else if (LIKELY(state == STATE_FREE))
        PREFETCH_TO_WRITE(slot.block);
    else
        alloc_fault(FAULT_HEADER, slot.block);
    state_store(slot.state, STATE_CACHED);
}

/* The usual case in a new run: eight states at once, and no branch for each. */
static ALWAYS_INLINE void take_eight_fresh(struct slot *end, char *block, size_t size,
                                           atomic_uchar *states)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < sizeof(eight_states); i++, block += size) {
        canary_write(block);
        *--end = (struct slot){block, states + i};
    }
    __atomic_store_n((eight_states *)states, EIGHT_TIMES(STATE_CACHED), __ATOMIC_RELAXED);
}

/* It goes on from where it last stopped, so that a run is searched once and not once for each
 * batch. */
void alloc_run_take(struct run *run, struct slot *slots, size_t count)
{
    atomic_uchar *states = run->states;
    char *start = run->start;
    size_t size = run->size;
    size_t bytes = run_bytes(run->size_class);
    size_t first = run->scan_from;
    run_set_used(run, run_used(run) + (uint32_t)count);
    for (int passes = 0; passes < 2; passes++, first = 0) {
        for (; first * size < bytes; first += sizeof(eight_states)) {
            uint64_t eight = load_eight(states + first);
            if (eight == EIGHT_TIMES(STATE_FRESH) && count >= sizeof(eight_states)) {
                take_eight_fresh(slots + count, start + first * size, size, states + first);
                count -= sizeof(eight_states);
                eight = 0;
            }
            for (uint64_t bits = eight & EIGHT_TIMES(STATE_AVAILABLE); bits != 0 && count > 0;
                 bits &= bits - 1) {
                size_t number = first + (unsigned)__builtin_ctzll(bits) / 8;
                struct slot slot = {start + number * size, states + number};
                slot_take(slot);
                slots[--count] = slot;
            }
            if (count == 0) {
                run->scan_from = (uint32_t)first;
                return;
            }
        }
    }
    alloc_fault(FAULT_HEADER, states);
}

static bool is_available(const struct run *run, size_t number)
{
    unsigned state = state_load(&run->states[number]);
    return state == STATE_FREE || state == STATE_FRESH || state == STATE_PURGED;
}

struct extent alloc_run_purge_next(struct run *run, size_t from)
{
    size_t page = alloc_os_page_size();
    size_t places = run_places(run);
    for (size_t first = from / run->size, end; first < places; first = end + 1) {
        for (end = first; end < places && is_available(run, end);)
            end++;
        struct extent pages = {round_up(max_size(first * run->size, from), page),
                               round_down(end * run->size, page)};
        if (pages.start >= pages.end)
            continue;
        for (size_t i = pages.start / run->size; i * run->size < pages.end; i++)
            if (state_load(&run->states[i]) == STATE_FREE)
                state_store(&run->states[i], STATE_PURGED);
        return pages;
    }
    return (struct extent){0, 0};
}

void alloc_run_refuse(const struct run *run, const void *block)
{
    switch (state_load(run_state(run, block))) {
    case STATE_LIVE:
        alloc_fault(FAULT_INTERIOR, block);
    case STATE_CACHED:
    case STATE_FREE:
    case STATE_PURGED:
        alloc_fault(FAULT_FREED, block);
    case STATE_NONE:
    case STATE_FRESH:
        alloc_fault(FAULT_FOREIGN, block);
    default:
        alloc_fault(FAULT_HEADER, block);
    }
}

const char *alloc_run_check(const struct run *run, bool at_rest)
{
    size_t blocks = 0;
    size_t taken = 0;
    for (size_t i = 0; i < state_count(run); i++) {
        unsigned state = state_load(&run->states[i]);
        bool has_canary = state == STATE_CACHED || state == STATE_FREE;
        if (at_rest && has_canary && !canary_is_intact(run_block(run, i)))
            return "a free block's seal is overwritten";
        blocks +=
            has_canary || state == STATE_LIVE || state == STATE_FRESH || state == STATE_PURGED;
        taken += state == STATE_LIVE || state == STATE_CACHED;
    }
    if (blocks != run->capacity)
        return "a small block's state is overwritten";
    return at_rest && taken > run_used(run) ? "a run's count disagrees with its states" : NULL;
}
