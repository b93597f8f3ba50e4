/*
 * Usage: arena SEED. Random calls from several threads, and a wrong free, on every kind of arena.
 * Prints what processor it found itself on.
 */
#include <alloc.h>

#include "alloc/malloc/scenario.h"
#include "support/rng.h"
#include "support/suite.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>

enum { THREADS = 4, STEPS = 3000, SLOTS = 200 };

static unsigned long long seed;
static alloc_arena *arena;

/* Any thread takes a block from here, so most frees are of another thread's. */
static _Atomic(void *) slots[SLOTS];

/* The stores of its members trap on SPARC unless the block is aligned. */
struct item {
    long double widest;
    size_t size;
    unsigned char bytes[];
};

unsigned long long suite_seed(void)
{
    return seed;
}

static size_t random_size(struct rng *rng)
{
    return rng_below(rng, rng_below(rng, 30) == 0 ? 200 * KIB : 600);
}

static struct item *fill(struct item *item, size_t size)
{
    CHECK(item && (uintptr_t)item % 16 == 0);
    CHECK(alloc_usable_size(arena, item) >= sizeof *item + size);
    item->widest = (long double)size;
    item->size = size;
    memset(item->bytes, (unsigned char)size, size);
    return item;
}

static struct item *new_item(struct rng *rng)
{
    size_t size = random_size(rng);
    size_t alignment = (size_t)1 << rng_below(rng, 18);
    size_t total = sizeof(struct item) + size;
    void *block = NULL;
    switch (rng_below(rng, 8)) {
    case 0:
        block = alloc_calloc(arena, 1, total);
        CHECK(block && is_all(block, total, 0));
        break;
    case 1:
        block = alloc_aligned(arena, alignment, total);
        CHECK((uintptr_t)block % alignment == 0);
        break;
    default:
        block = alloc_malloc(arena, total);
    }
    return fill(block, size);
}

static void release(struct item *item)
{
    CHECK(!item || (item->widest == (long double)item->size &&
                    is_all(item->bytes, item->size, (unsigned char)item->size)));
    alloc_free(arena, item);
}

static struct item *resize(struct item *item, size_t size)
{
    size_t old = item->size;
    item = alloc_realloc(arena, item, sizeof *item + size);
    CHECK(item && is_all(item->bytes, old < size ? old : size, (unsigned char)old));
    return fill(item, size);
}

static void *work(void *number)
{
    struct rng rng = rng_start((uintptr_t)number);
    for (int step = 0; step < STEPS; step++) {
        struct item *item = new_item(&rng);
        if (step % 5 == 0)
            item = resize(item, random_size(&rng));
        release(atomic_exchange(&slots[rng_below(&rng, SLOTS)], item));
    }
    return NULL;
}

static void check_free_aborts(void *pointer)
{
    pid_t child = fork();
    if (child == 0) {
        close(STDERR_FILENO);
        alloc_free(arena, pointer);
        _exit(0);
    }
    int status = wait_for(child);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
}

static void exercise(alloc_arena *fresh)
{
    CHECK(fresh);
    arena = fresh;
    pthread_t threads[THREADS];
    for (uintptr_t i = 0; i < THREADS; i++)
        threads[i] = start_thread(work, (void *)i);
    for (size_t i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    alloc_arena_trim(arena); /* must spare the live blocks, whatever the size of a page */
    CHECK(!alloc_arena_check(arena));
    for (size_t i = 0; i < SLOTS; i++)
        release(atomic_exchange(&slots[i], NULL));

    char *block = alloc_malloc(arena, 100);
    check_free_aborts(block + 1); /* by the check, and not by SIGBUS */
    alloc_free(arena, block);
    check_free_aborts(block);
    CHECK(!alloc_arena_check(arena));
    alloc_arena_destroy(arena);
}

int main(int argc, char **argv)
{
    static const unsigned modes[] = {0, ALLOC_PER_THREAD, ALLOC_PER_THREAD | ALLOC_HUGE_PAGES,
                                     ALLOC_DEBUG};
    static _Alignas(16) char buffer[64 * MIB];
    CHECK(argc == 2);
    seed = strtoull(argv[1], NULL, 10);
    for (size_t i = 0; i < COUNT(modes); i++) {
        exercise(alloc_arena_create(0, modes[i]));
        exercise(alloc_arena_create_in(buffer + 2 * i + 1, sizeof buffer - 16, modes[i]));
    }
    printf("pointer %zu, %s endian, page %zu\n", sizeof(void *),
           __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "big" : "little", page_size());
    return 0;
}
