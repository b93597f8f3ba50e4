/* The index and the arithmetic of runs, each against the obvious way. */
#include "fixture.h"
#include "thread/run.h"

static size_t scan(const int32_t *keys, size_t from, size_t count, int32_t key)
{
    while (from < count && keys[from] < key)
        from++;
    return from < count ? from : INDEX_NONE;
}

Test(index, agrees_with_a_scan_as_it_grows)
{
    enum { CAPACITY = 5000 };
    static int32_t keys[CAPACITY];
    struct rng rng = rng_start(0);
    struct index index;
    void *memory = aligned_alloc(CACHE_LINE, alloc_index_bytes(CAPACITY));
    alloc_index_init(&index, memset(memory, 0, alloc_index_bytes(CAPACITY)), CAPACITY);

    for (size_t count = 1; count <= CAPACITY; count++) {
        alloc_index_extend(&index, count);
        for (int change = 0; change < 4; change++) {
            size_t at = rng_below(&rng, count);
            int32_t key = (int32_t)random_size(&rng, 31);
            (key > keys[at] ? index_raise : index_lower)(&index, at, key);
            keys[at] = key;
        }
        int32_t key = (int32_t)max_size(random_size(&rng, 31), 1);
        size_t from = rng_below(&rng, count);
        require(index_first(&index, key) == scan(keys, 0, count, key));
        require(alloc_index_next(&index, from, key) == scan(keys, from + 1, count, key));
        require(alloc_index_is_sound(&index, count));
    }
    index.level[1][0] ^= 1;
    cr_assert_not(alloc_index_is_sound(&index, CAPACITY));
    free(memory);
}

Test(index, vector_kernels_agree_with_their_twins)
{
    struct rng rng = rng_start(0);
    _Alignas(CACHE_LINE) int32_t node[INDEX_FANOUT] = {INT32_MAX};
    int32_t twin[INDEX_FANOUT] = {INT32_MAX};
    for (int i = 0; i < 10000; i++) {
        size_t entry = rng_below(&rng, INDEX_FANOUT);
        int32_t key = (int32_t)random_size(&rng, 31);
        node_set(node, entry, key);
        node_set_portable(twin, entry, key);
        key = twin[rng_below(&rng, INDEX_FANOUT)];
        require(memcmp(node, twin, sizeof twin) == 0);
        require(node_fits(node, key) == node_fits_portable(twin, key));
        require(node_largest(node) == node_largest_portable(twin));
    }
}

Test(run, each_size_gets_the_smallest_class_that_holds_it)
{
    alloc_size_classes_init();
    for (size_t size = 0; size <= SMALL_MAX; size++) {
        size_t size_class = size_class_of(size);
        require(size_of_class(size_class) >= size);
        require(size_class == 0 || size_of_class(size_class - 1) < size);
    }
    cr_assert_eq(size_class_of(SMALL_MAX), SIZE_CLASSES - 1);
}

static void check_addresses(const struct run *run)
{
    size_t bytes = run_chunks(run->size_class) * CHUNK_SIZE;
    char *first_state = (char *)run->states;
    char *last_state = (char *)run_state(run, run->start + bytes - 1);
    size_t blocks = 0;
    for (size_t number = 0; number < run_places(run); number++) {
        char *block = run_block(run, number);
        bool clear = block > last_state || block + run->size <= first_state;
        require(clear || !(run->states[number] != STATE_NONE));
        require(run_state(run, block) == &run->states[number]);
        blocks += (run->states[number] != STATE_NONE);
    }
    require(blocks == run->capacity && blocks >= 4);
    require(run->states == run->few_states ? last_state < (char *)(run + 1)
                                           : last_state < run->start + run_bytes(run->size_class));
    for (size_t offset = 0; offset < bytes; offset++)
        require(run_is_block_start(run, run->start + offset) == (offset % run->size == 0));
}

Test(run, every_address_has_a_state_that_no_block_covers)
{
    enum { PLACES = 8, MOST_CHUNKS = 3 };
    char *chunks = aligned_alloc(CHUNK_SIZE, (PLACES + MOST_CHUNKS) * CHUNK_SIZE);
    for (size_t size_class = 0; size_class < SIZE_CLASSES; size_class++) {
        for (size_t place = 0; place < PLACES; place++) {
            struct run descriptors[MOST_CHUNKS] = {{.size = 0}};
            alloc_run_init(descriptors, chunks + place * CHUNK_SIZE, size_class);
            require(run_of_descriptor(&descriptors[run_chunks(size_class) - 1]) == descriptors);
            check_addresses(descriptors);
        }
    }
    free(chunks);
}
