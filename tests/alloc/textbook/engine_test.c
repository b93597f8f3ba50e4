/* The engine under every rule and policy: random steps, and many threads. */
#include "header.h"
#include "support/rng.h"

#include <criterion/criterion.h>
#include <errno.h>

enum { POOL = 4096, SLOTS = 40, STEPS = 3000, THREADS = 4 };

static char pool[POOL];
static char *head;
static struct textbook heap = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void start(size_t rules, enum fit fit, enum merge merge)
{
    heap.rules = &textbook_rules[rules];
    heap.fit = fit;
    heap.merge = merge;
    textbook_format(&heap, pool, sizeof pool, &head);
}

/* Blocks tile the pool, and the list holds just the free ones. Returns how many those are. */
static size_t check(bool merged)
{
    size_t free_blocks = 0;
    bool after_free = false;
    bool sound = true;
    char *at = block_lowest(&heap);
    for (; at < heap.end; at = block_above(&heap, at)) {
        bool is_free = !block_is_used(&heap, at);
        sound &= !(merged && is_free && after_free);
        free_blocks += is_free;
        after_free = is_free;
    }
    sound &= at == heap.end;

    size_t links = 0;
    char *before = NULL;
    for (at = head; at && links <= free_blocks; before = at, at = block_next(&heap, at), links++) {
        sound &= !block_is_used(&heap, at);
        sound &= !heap.rules->sorted || !before || before < at;
        sound &=
            !heap.rules->previous_at || link_load(&heap, at + heap.rules->previous_at) == before;
    }
    if (!sound || links != free_blocks)
        cr_assert_fail("%s, fit %d, merge %d", heap.rules->name, heap.fit, heap.merge);
    return free_blocks;
}

struct slot {
    unsigned char *bytes;
    size_t size;
    unsigned char fill;
};

/* Frees or reallocates a slot. False if its bytes had changed, or the heap refused. */
static bool churn(struct slot *slot, struct rng *rng)
{
    size_t size = rng_below(rng, 2) ? rng_below(rng, 200) : 0;
    const char *refusal;
    unsigned char *moved = textbook_realloc(&heap, slot->bytes, size, &refusal);
    if (!moved && size > 0)
        return !refusal && errno == ENOMEM;
    bool kept = true;
    for (size_t i = 0; i < size && i < slot->size; i++)
        kept &= moved[i] == slot->fill;
    *slot = (struct slot){moved, size, (unsigned char)rng_next(rng)};
    if (moved)
        memset(moved, slot->fill, size);
    return kept && !refusal;
}

static bool free_all(struct slot *slots)
{
    const char *refusal = NULL;
    for (size_t i = 0; i < SLOTS && !refusal; i++)
        textbook_free(&heap, slots[i].bytes, &refusal);
    return !refusal;
}

static void random_steps(struct rng *rng)
{
    struct slot slots[SLOTS] = {0};
    for (size_t step = 1; step <= STEPS; step++) {
        if (!churn(&slots[rng_below(rng, SLOTS)], rng))
            cr_assert_fail("%s: step %zu", heap.rules->name, step);
        if (step % 100 == 0)
            textbook_defrag(&heap);
        check(textbook_merges(&heap) || step % 100 == 0);
    }
    cr_assert(free_all(slots));
    textbook_defrag(&heap);
    cr_assert_eq(check(true), 1);
    cr_assert_eq(block_above(&heap, head), heap.end);
}

Test(engine, random_steps_keep_every_heap_sound)
{
    struct rng rng = rng_start(0);
    for (size_t rules = 0; rules < TEXTBOOK_HEAPS; rules++) {
        for (enum fit fit = FIT_FIRST; fit <= FIT_WORST; fit++) {
            for (enum merge merge = MERGE_ON; merge <= MERGE_OFF; merge++) {
                start(rules, fit, merge);
                random_steps(&rng);
            }
        }
    }
}

static void *work(void *rng)
{
    struct slot slots[SLOTS] = {0};
    for (size_t step = 0; step < 10 * STEPS; step++)
        if (!churn(&slots[rng_below(rng, SLOTS)], rng))
            return "a block was damaged";
    return free_all(slots) ? NULL : "a free was refused";
}

Test(engine, threads_share_a_heap)
{
    start(HALDE_EXACT, FIT_FIRST, MERGE_ON);
    pthread_t threads[THREADS];
    struct rng rngs[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        rngs[i] = rng_start(i);
        cr_assert_eq(pthread_create(&threads[i], NULL, work, &rngs[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++) {
        void *problem;
        pthread_join(threads[i], &problem);
        cr_expect_null(problem, "%s", (char *)problem);
    }
    cr_assert_eq(check(true), 1);
}
