/* The synthetic workloads of `run.sh --held-out`. Never tune the allocator on them. */
#include "kinds.h"
#include "support.h"
#include "team.h"
#include "workload.h"

uint64_t tiles(void)
{
    return run_buffers(
        (struct buffers){.steps = 70000, .in_flight = 9, .least = 64 * KIB, .most = 5 * MIB});
}

uint64_t documents(void)
{
    return run_trees((struct trees){
        .nodes = 8000000, .least_depth = 2, .most_depth = 7, .children = 5, .most_payload = 150});
}

uint64_t aligned_vectors(void)
{
    return run_aligned((struct aligned){
        .steps = 5000000, .slots = 300, .least_shift = 6, .most_shift = 7, .most = 20 * KIB});
}

uint64_t packets(void)
{
    return run_batches(
        (struct batches){.batches = 60000, .messages = 48, .least = 60, .most = 9000});
}

uint64_t lines(void)
{
    return run_strings((struct strings){.pieces = 5000000,
                                        .side_by_side = 200,
                                        .longest_piece = 90,
                                        .longest = 12000,
                                        .kept = 100});
}

uint64_t sessions(void)
{
    return run_server((struct server){.requests = 500000,
                                      .connections = 5000,
                                      .most_blocks = 14,
                                      .doublings = 9,
                                      .cached = 300000});
}

/* ---- Hash tables that double by calloc as they fill, and are then dropped with their entries. */

struct entry {
    struct entry *next;
    uint32_t key;
};

static void insert(struct entry **buckets, size_t count, struct entry *entry)
{
    entry->next = buckets[entry->key % count];
    buckets[entry->key % count] = entry;
}

static struct entry **doubled(struct entry **buckets, size_t count)
{
    struct entry **larger = or_die(calloc(2 * count, sizeof(void *)));
    for (size_t i = 0; i < count; i++) {
        for (struct entry *entry = buckets[i], *next; entry; entry = next) {
            next = entry->next;
            insert(larger, 2 * count, entry);
        }
    }
    free(buckets);
    return larger;
}

static uint64_t fill_and_drop_table(size_t entries, uint64_t *seed)
{
    size_t count = 8;
    struct entry **buckets = or_die(calloc(count, sizeof(void *)));
    for (size_t i = 0; i < entries; i++) {
        if (i == count) {
            buckets = doubled(buckets, count);
            count *= 2;
        }
        struct entry *entry = or_die(malloc(sizeof *entry + between(seed, 4, 60)));
        entry->key = below(seed, UINT32_MAX);
        insert(buckets, count, entry);
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        for (struct entry *entry = buckets[i], *next; entry; entry = next) {
            next = entry->next;
            sum += entry->key;
            free(entry);
        }
    }
    free(buckets);
    return sum;
}

static uint64_t replace_tables(size_t number, void *unused)
{
    enum { TABLES = 400, DOUBLINGS = 14 };
    (void)unused;
    uint64_t seed = number;
    uint64_t sum = 0;
    for (int i = 0; i < TABLES; i++)
        sum += fill_and_drop_table((size_t)10 << below(&seed, DOUBLINGS), &seed);
    return sum;
}

uint64_t hash_tables(void)
{
    return run_team(2, replace_tables, NULL);
}

/* ---- A new thread for each short task, whose results the starter frees. */

enum { TASKS = 1000, TASK_STEPS = 3000, RESULTS = 200 };

static uint64_t do_task(size_t number, void *table)
{
    struct stamped_block **results = table;
    uint64_t seed = number;
    uint64_t sum = 0;
    for (int step = 0; step < TASK_STEPS; step++) {
        struct stamped_block **slot = &results[below(&seed, RESULTS)];
        sum += retire(*slot);
        *slot = new_block(skewed_size(&seed, 12), &seed);
    }
    return sum;
}

static uint64_t start_tasks(size_t number, void *unused)
{
    (void)unused;
    uint64_t sum = 0;
    for (size_t i = 0; i < TASKS; i++) {
        struct stamped_block *results[RESULTS] = {0};
        struct worker task = {.number = number * TASKS + i, .shared = results, .work = do_task};
        worker_start(&task);
        sum += worker_join(&task);
        sum += retire_all(results, RESULTS);
    }
    return sum;
}

uint64_t short_tasks(void)
{
    return run_team(2, start_tasks, NULL);
}
