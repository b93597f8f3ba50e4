/*
 * Threads pass blocks of every size through shared slots, and make, resize and free them in every
 * way, while the main thread trims and forks. TEST_SEED repeats each thread's choices, but not the
 * order in which the threads run.
 */
#include "scenario.h"

#include <stdatomic.h>
#include <stdio.h>
#include <sys/random.h>

/* Weak, since the scenarios are also linked with a C library that lacks them. */
__attribute__((weak)) void free_sized(void *block, size_t size);
__attribute__((weak)) void free_aligned_sized(void *block, size_t alignment, size_t size);

/* Threads end after each wave, so that the trims find orphaned runs. */
enum { WAVES = 2, THREADS = 4, STEPS = 1500, STEPS_IN_CHILD = 100, SLOTS = 1024 };

/* Past the first pages of a block, only its last bytes and some places between are used. */
#define FILLED (96 * KIB)
#define PLACES 16

struct block {
    unsigned char *bytes;
    size_t size;
    size_t alignment; /* 0 unless it was asked for */
    unsigned char fill;
};

static _Atomic(struct block *) slots[SLOTS];
static atomic_int running;

/* xorshift64*. The state is never 0. */
static size_t below(uint64_t *state, size_t bound)
{
    *state ^= *state >> 12;
    *state ^= *state << 25;
    *state ^= *state >> 27;
    return (size_t)((*state * 0x2545f4914f6cdd1d >> 32) % bound);
}

/* Mostly for runs, often for shards, and now and then huge. */
static size_t any_size(uint64_t *state)
{
    size_t kind = below(state, 1000);
    size_t bits = kind < 800 ? 4 + below(state, 12) : kind < 994 ? 16 + below(state, 6) : 26;
    return 1 + below(state, (size_t)1 << bits);
}

static size_t place(const struct block *block, size_t number)
{
    return (size_t)((uint64_t)(block->size - 1) * number / PLACES);
}

static void fill(struct block *block, uint64_t *state)
{
    block->fill = (unsigned char)(1 + below(state, 255));
    memset(block->bytes, block->fill, block->size < FILLED ? block->size : FILLED);
    for (size_t i = 1; i <= PLACES; i++)
        block->bytes[place(block, i)] = block->fill;
}

/* Checks what `fill` wrote in the first `kept` bytes. */
static void verify(const struct block *block, size_t kept)
{
    CHECK(is_all(block->bytes, kept < FILLED ? kept : FILLED, block->fill));
    for (size_t i = 1; i <= PLACES && place(block, i) < kept; i++)
        CHECK(block->bytes[place(block, i)] == block->fill);
}

static struct block *create(uint64_t *state)
{
    struct block *block = (struct block *)new_block(sizeof *block);
    size_t way = below(state, 4);
    *block = (struct block){.size = any_size(state)};
    if (way == 0) {
        CHECK((block->bytes = calloc(1, block->size)));
        verify(block, block->size);
        CHECK(block->size > 4 * MIB || is_all(block->bytes, block->size, 0));
    } else if (way == 1) {
        block->alignment = (size_t)16 << below(state, 14);
        CHECK((block->bytes = aligned_alloc(block->alignment, block->size)));
        CHECK((uintptr_t)hide(block->bytes) % block->alignment == 0);
    } else {
        block->bytes = (unsigned char *)new_block(block->size);
    }
    fill(block, state);
    return block;
}

static void resize(struct block *block, uint64_t *state)
{
    size_t nearby = block->size / 2 + 1 + below(state, block->size);
    size_t size = below(state, 2) ? nearby : any_size(state);
    CHECK((block->bytes = realloc(block->bytes, size)));
    verify(block, size < block->size ? size : block->size);
    block->size = size;
    block->alignment = 0;
    fill(block, state);
}

static void destroy(struct block *block, uint64_t *state)
{
    if (!block)
        return;
    verify(block, block->size);
    CHECK(malloc_usable_size(block->bytes) >= block->size);
    if (below(state, 2))
        free(block->bytes);
    else if (block->alignment)
        free_aligned_sized(block->bytes, block->alignment, block->size);
    else
        free_sized(block->bytes, block->size);
    free(block);
}

static void step(uint64_t *state)
{
    _Atomic(struct block *) *slot = &slots[below(state, SLOTS)];
    struct block *block = atomic_exchange(slot, NULL);
    if (!block) {
        block = create(state);
    } else if (below(state, 2)) {
        resize(block, state);
    } else {
        destroy(block, state);
        return;
    }
    destroy(atomic_exchange(slot, block), state);
}

static void *work(void *state)
{
    for (int i = 0; i < STEPS; i++)
        step(state);
    running--;
    return NULL;
}

static void work_in_child(uint64_t state)
{
    pid_t child = fork();
    if (child == 0) {
        for (int i = 0; i < STEPS_IN_CHILD; i++)
            step(&state);
        malloc_trim(0);
        _exit(0);
    }
    CHECK(wait_for(child) == 0);
}

static uint64_t choose_seed(void)
{
    const char *given = getenv("TEST_SEED");
    uint64_t seed = given ? strtoull(given, NULL, 0) : 0;
    CHECK(given || getrandom(&seed, sizeof seed, 0) == sizeof seed);
    return seed;
}

static void test_all_at_once(void)
{
    uint64_t seed = choose_seed();
    printf("TEST_SEED=%llu\n", (unsigned long long)seed); /* now, since a failure may be an abort */
    fflush(stdout);
    uint64_t state = 2 * seed + 1;
    for (int wave = 0; wave < WAVES; wave++) {
        pthread_t threads[THREADS];
        uint64_t states[THREADS];
        running = THREADS;
        for (size_t i = 0; i < THREADS; i++) {
            states[i] = 1 + below(&state, UINT32_MAX);
            threads[i] = start_thread(work, &states[i]);
        }
        for (unsigned turn = 0; running > 0; turn++) {
            malloc_trim(0);
            if (turn % 8 == 0)
                work_in_child(2 * (seed + turn) + 1);
        }
        for (size_t i = 0; i < THREADS; i++)
            join_thread(threads[i]);
    }
    for (size_t i = 0; i < SLOTS; i++)
        destroy(slots[i], &state);
}

const struct scenario stress_scenarios[] = {
    {"stress/all_at_once", test_all_at_once},
    {NULL, NULL},
};
