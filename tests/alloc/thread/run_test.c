/* The arithmetic of size classes and runs, against the obvious way. */
#include "fixture.h"
#include "thread/run.h"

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
            alloc_run_init(descriptors, NULL, chunks + place * CHUNK_SIZE, size_class);
            require(descriptors[run_chunks(size_class) - 1].back == run_chunks(size_class) - 1);
            check_addresses(descriptors);
        }
    }
    free(chunks);
}
