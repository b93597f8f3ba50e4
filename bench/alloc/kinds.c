#include "kinds.h"

#include "support.h"
#include "team.h"

#include <sched.h>
#include <stdatomic.h>
#include <string.h>

enum { THREADS = 2 };

static struct stamped_block **new_table(size_t slots)
{
    return or_die(calloc(slots, sizeof(struct stamped_block *)));
}

static uint64_t retire_table(struct stamped_block **table, size_t slots)
{
    uint64_t sum = retire_all(table, slots);
    free(table);
    return sum;
}

/* ---- Buffers */

static uint64_t replace_buffers(size_t number, void *shared)
{
    const struct buffers *shape = shared;
    struct stamped_block **table = new_table(shape->in_flight);
    uint64_t seed = number;
    uint64_t sum = 0;
    for (uint32_t step = 0; step < shape->steps; step++) {
        struct stamped_block **slot = &table[below(&seed, shape->in_flight)];
        uint32_t most = (uint32_t)between(&seed, shape->least, shape->most); /* favours the small */
        sum += retire(*slot);
        *slot = new_block(between(&seed, shape->least, most), &seed);
    }
    return sum + retire_table(table, shape->in_flight);
}

uint64_t run_buffers(struct buffers shape)
{
    return run_team(THREADS, replace_buffers, &shape);
}

/* ---- Trees */

struct node {
    struct node *child, *sibling;
    uint64_t value;
};

static struct node *build_tree(const struct trees *shape, uint32_t depth, uint64_t *seed)
{
    size_t payload = between(seed, 0, shape->most_payload);
    struct node *node = or_die(malloc(sizeof *node + payload));
    *node = (struct node){.value = payload + depth};
    for (uint32_t i = 0; depth > 0 && i < shape->children; i++) {
        struct node *child = build_tree(shape, depth - 1, seed);
        child->sibling = node->child;
        node->child = child;
    }
    return node;
}

static uint64_t sum_tree(const struct node *node)
{
    uint64_t sum = 0;
    for (; node; node = node->sibling)
        sum += node->value + sum_tree(node->child);
    return sum;
}

/* Returns the number of nodes. */
static size_t free_tree(struct node *node)
{
    size_t count = 0;
    while (node) {
        struct node *sibling = node->sibling;
        count += 1 + free_tree(node->child);
        free(node);
        node = sibling;
    }
    return count;
}

static uint64_t replace_trees(size_t number, void *shared)
{
    const struct trees *shape = shared;
    uint64_t seed = number;
    uint64_t sum = 0;
    struct node *lasting = build_tree(shape, shape->most_depth, &seed);
    for (size_t nodes = 0; nodes < shape->nodes;) {
        uint32_t depth = (uint32_t)between(&seed, shape->least_depth, shape->most_depth);
        struct node *tree = build_tree(shape, depth, &seed);
        sum += sum_tree(tree);
        nodes += free_tree(tree);
    }
    sum += sum_tree(lasting);
    return sum + free_tree(lasting);
}

uint64_t run_trees(struct trees shape)
{
    return run_team(THREADS, replace_trees, &shape);
}

/* ---- Aligned blocks */

static uint64_t replace_aligned(size_t number, void *shared)
{
    const struct aligned *shape = shared;
    struct stamped_block **table = new_table(shape->slots);
    uint64_t seed = number;
    uint64_t sum = 0;
    for (uint32_t step = 0; step < shape->steps; step++) {
        struct stamped_block **slot = &table[below(&seed, shape->slots)];
        uint32_t most_shift = (uint32_t)between(&seed, shape->least_shift, shape->most_shift);
        size_t alignment = (size_t)1 << between(&seed, shape->least_shift, most_shift);
        size_t size = between(&seed, 16, shape->most);
        sum += retire(*slot);
        void *block = NULL;
        if (posix_memalign(&block, alignment, size) != 0)
            errx(EXIT_FAILURE, "cannot allocate with an alignment of %zu", alignment);
        *slot = stamp(block, size, seed);
    }
    return sum + retire_table(table, shape->slots);
}

uint64_t run_aligned(struct aligned shape)
{
    return run_team(THREADS, replace_aligned, &shape);
}

/* ---- Batches */

enum { MAILBOX_BATCHES = 8 };

struct exchange {
    struct batches shape;
    _Alignas(CACHE_LINE) struct stamped_block **_Atomic mailboxes[THREADS][MAILBOX_BATCHES];
};

static struct stamped_block **new_batch(const struct batches *shape, uint64_t *seed)
{
    struct stamped_block **batch = new_table(shape->messages);
    for (uint32_t i = 0; i < shape->messages; i++)
        batch[i] = new_block(between(seed, shape->least, shape->most), seed);
    return batch;
}

static uint64_t exchange_batches(size_t number, void *shared)
{
    struct exchange *exchange = shared;
    const struct batches *shape = &exchange->shape;
    uint64_t seed = number;
    uint64_t sum = 0;
    for (uint32_t sent = 0, received = 0; sent < shape->batches || received < shape->batches;) {
        struct stamped_block **_Atomic *out =
            &exchange->mailboxes[1 - number][sent % MAILBOX_BATCHES];
        struct stamped_block **_Atomic *in =
            &exchange->mailboxes[number][received % MAILBOX_BATCHES];
        uint32_t done = sent + received;
        if (sent < shape->batches && !*out) {
            *out = new_batch(shape, &seed);
            sent++;
        }
        if (*in) {
            sum += retire_table(atomic_exchange(in, NULL), shape->messages);
            received++;
        }
        if (sent + received == done)
            sched_yield();
    }
    return sum;
}

uint64_t run_batches(struct batches shape)
{
    return run_team(THREADS, exchange_batches, &(struct exchange){.shape = shape});
}

/* ---- Strings and vectors */

struct array {
    unsigned char *bytes;
    size_t size;
    size_t goal;
};

static void array_extend(struct array *array, size_t more, uint32_t byte)
{
    array->bytes = or_die(realloc(array->bytes, array->size + more));
    memset(array->bytes + array->size, (unsigned char)byte, more);
    array->size += more;
}

static uint64_t array_retire(struct array *array)
{
    uint64_t sum = 0;
    if (array->size > 0)
        sum = array->bytes[0] + array->bytes[array->size / 2] + array->bytes[array->size - 1];
    free(array->bytes);
    *array = (struct array){0};
    return sum;
}

static uint64_t retire_arrays(struct array *arrays, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += array_retire(&arrays[i]);
    free(arrays);
    return sum;
}

static uint64_t append_to_strings(size_t number, void *shared)
{
    const struct strings *shape = shared;
    struct array *open = or_die(calloc(shape->side_by_side, sizeof *open));
    struct array *kept = or_die(calloc(shape->kept, sizeof *kept));
    uint64_t seed = number;
    uint64_t sum = 0;
    for (uint32_t piece = 0; piece < shape->pieces; piece++) {
        struct array *string = &open[below(&seed, shape->side_by_side)];
        if (string->size >= string->goal) {
            struct array *place = &kept[below(&seed, shape->kept)];
            sum += array_retire(place);
            *place = *string;
            *string = (struct array){.goal = between(&seed, 1, shape->longest)};
        }
        array_extend(string, between(&seed, 1, shape->longest_piece), piece);
    }
    return sum + retire_arrays(open, shape->side_by_side) + retire_arrays(kept, shape->kept);
}

uint64_t run_strings(struct strings shape)
{
    return run_team(THREADS, append_to_strings, &shape);
}

static uint64_t grow_vectors(size_t number, void *shared)
{
    enum { FIRST_CAPACITY = 64 };
    const struct growing *shape = shared;
    struct array *vectors = or_die(calloc(shape->side_by_side, sizeof *vectors));
    uint64_t seed = number;
    uint64_t sum = 0;
    for (uint32_t step = 0; step < shape->steps; step++) {
        struct array *vector = &vectors[below(&seed, shape->side_by_side)];
        if (vector->size >= vector->goal) {
            sum += array_retire(vector);
            uint32_t goal = shape->least_goal << below(&seed, shape->goal_doublings);
            vector->goal = between(&seed, goal, 2 * goal);
        }
        size_t more = vector->size * shape->percent / 100;
        array_extend(vector, more < FIRST_CAPACITY ? FIRST_CAPACITY : more, step);
    }
    return sum + retire_arrays(vectors, shape->side_by_side);
}

uint64_t run_growing(struct growing shape)
{
    return run_team(THREADS, grow_vectors, &shape);
}

/* ---- A server */

struct service {
    struct server shape;
    struct stamped_block *_Atomic *cache;
};

struct request {
    size_t count;
    struct stamped_block *blocks[];
};

static struct request *request_begin(const struct server *shape, uint64_t *seed)
{
    size_t count = between(seed, 1, shape->most_blocks);
    struct request *request = or_die(malloc(sizeof *request + count * sizeof(void *)));
    request->count = count;
    for (size_t i = 0; i < count; i++)
        request->blocks[i] = new_block(skewed_size(seed, (int)shape->doublings), seed);
    return request;
}

static uint64_t request_end(struct request *request, struct stamped_block *_Atomic *entry)
{
    if (!request)
        return 0;
    request->blocks[0] = atomic_exchange(entry, request->blocks[0]);
    uint64_t sum = retire_all(request->blocks, request->count);
    free(request);
    return sum;
}

static uint64_t serve(size_t number, void *shared)
{
    const struct service *service = shared;
    const struct server *shape = &service->shape;
    struct request **open = or_die(calloc(shape->connections, sizeof(void *)));
    uint64_t seed = number;
    uint64_t sum = 0;
    for (uint32_t i = 0; i < shape->requests; i++) {
        struct request **request = &open[below(&seed, shape->connections)];
        sum += request_end(*request, &service->cache[below(&seed, shape->cached)]);
        *request = request_begin(shape, &seed);
    }
    for (uint32_t i = 0; i < shape->connections; i++)
        sum += request_end(open[i], &service->cache[below(&seed, shape->cached)]);
    free(open);
    return sum;
}

uint64_t run_server(struct server shape)
{
    struct service service = {shape, or_die(calloc(shape.cached, sizeof *service.cache))};
    uint64_t sum = run_team(THREADS, serve, &service);
    for (uint32_t i = 0; i < shape.cached; i++)
        sum += retire(service.cache[i]);
    free(service.cache);
    return sum;
}
