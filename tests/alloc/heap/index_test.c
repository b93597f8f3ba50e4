/* The index against the obvious way. */
#include "fixture.h"
#include "heap/heap.h"

static size_t scan(const int32_t *keys, size_t from, size_t count, int32_t key)
{
    while (from < count && keys[from] < key)
        from++;
    return from < count ? from : INDEX_NONE;
}

static int32_t random_key(struct rng *rng)
{
    size_t units = random_size(rng, 31);
    return units != 0 ? KEY_MIN + (int32_t)min_size(units, KEY_MAX - KEY_MIN) : 0;
}

Test(index, agrees_with_a_scan_as_it_grows)
{
    enum { CAPACITY = 5000 };
    static int32_t keys[CAPACITY];
    struct rng rng = rng_start(0);
    struct index index;
    void *memory = aligned_alloc(BLOCK_ALIGN, index_bytes(CAPACITY));
    alloc_index_init(&index, memset(memory, 0x55, index_bytes(CAPACITY)), CAPACITY, CAPACITY);

    for (size_t count = 1; count <= CAPACITY; count++) {
        alloc_index_extend(&index, count);
        for (int change = 0; change < 4; change++) {
            size_t at = rng_below(&rng, count);
            int32_t key = random_key(&rng);
            (key > keys[at] ? index_raise : index_set)(&index, at, key);
            keys[at] = key;
        }
        int32_t key = max_key(random_key(&rng), KEY_MIN);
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
    _Alignas(CACHE_LINE) int32_t node[INDEX_FANOUT] = {KEY_MAX};
    int32_t twin[INDEX_FANOUT] = {KEY_MAX};
    for (int i = 0; i < 10000; i++) {
        size_t entry = rng_below(&rng, INDEX_FANOUT);
        int32_t key = random_key(&rng);
        require(node_set(node, entry, key) == node_set_portable(twin, entry, key));
        entry = rng_below(&rng, INDEX_FANOUT);
        key = random_key(&rng);
        node_raise(node, entry, key);
        node_raise_portable(twin, entry, key);
        key = twin[rng_below(&rng, INDEX_FANOUT)];
        require(memcmp(node, twin, sizeof twin) == 0);
        require(node_fits(node, key) == node_fits_portable(twin, key));
    }
}

Test(index, cell_kernels_agree_with_their_twins)
{
    struct rng rng = rng_start(0);
    struct cell cell = {0};
    struct cell twin = {0};
    for (int i = 0; i < 10000; i++) {
        size_t slot = rng_below(&rng, CELL_SLOTS);
        unsigned mark = (unsigned)rng_below(&rng, UINT8_MAX + 1);
        cell_set(&cell, slot, mark);
        cell_set_portable(&twin, slot, mark);
        mark = twin.marks[rng_below(&rng, CELL_SLOTS)];
        require(memcmp(&cell, &twin, sizeof twin) == 0);
        require(cell_fits(&cell, mark) == cell_fits_portable(&twin, mark));
        require(cell_largest(&cell) == cell_largest_portable(&twin));
    }
}
