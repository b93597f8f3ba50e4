/* Each function with its edge cases. These scenarios run on glibc too, which is their oracle. */
#include "scenario.h"

#include <stddef.h>
#include <stdio.h>

#define CHECK_REFUSED(call, error) (errno = 0, CHECK(!(call) && errno == (error)))

#define TOP_BIT (SIZE_MAX / 2 + 1)

/* Most of these wrap around once a header or an alignment is added. */
static const size_t impossible[] = {
    SIZE_MAX, SIZE_MAX - 15, SIZE_MAX - 64, SIZE_MAX - 4 * KIB, SIZE_MAX - 2 * MIB, TOP_BIT,
};

static void check_and_free(void *block, size_t alignment, size_t size)
{
    CHECK(block && (uintptr_t)hide(block) % alignment == 0);
    size_t usable = malloc_usable_size(block);
    CHECK(usable >= size);
    if (size > 0)
        ((char *)block)[0] = ((char *)block)[usable - 1] = 'x';
    free(block);
}

static void malloc_one(size_t size)
{
    check_and_free(malloc(size), _Alignof(max_align_t), size);
}

static void test_malloc(void)
{
    for_each_size(malloc_one);
    void *first = malloc(0);
    void *second = malloc(0);
    CHECK(first != second);
    check_and_free(first, _Alignof(max_align_t), 0);
    check_and_free(second, _Alignof(max_align_t), 0);
}

static void free_one(size_t size)
{
    void *block = new_block(size);
    errno = EDOM;
    free(block);
    free(NULL);
    CHECK(errno == EDOM);
}

static void *free_there(void *block)
{
    errno = EDOM;
    free(block);
    CHECK(errno == EDOM);
    return NULL;
}

static void free_one_elsewhere(size_t size)
{
    in_thread(free_there, new_block(size));
}

static void test_free(void)
{
    for_each_size(free_one);
    for_each_size(free_one_elsewhere);
}

static void calloc_after_use(size_t size)
{
    free(new_filled(size < 5 * MIB ? size : 5 * MIB));
    char *block = calloc(size, 1);
    CHECK(block && is_all(block, size, 0));
    free(block);
}

static void test_calloc(void)
{
    for_each_size(calloc_after_use);
    check_and_free(calloc(0, hide_size(SIZE_MAX)), 1, 0);
    check_and_free(calloc(hide_size(SIZE_MAX), 0), 1, 0);
    CHECK_REFUSED(calloc(hide_size(TOP_BIT + 1), 2), ENOMEM);
    CHECK_REFUSED(calloc(2, hide_size(TOP_BIT + 1)), ENOMEM);
}

static void resize_and_back(size_t size)
{
    size_t kept = size < MIB ? size : MIB;
    char *block = realloc(NULL, size);
    CHECK(block);
    memset(block, 'r', kept);
    char *in_the_way = new_block(size);
    char *grown = realloc(block, 3 * size);
    CHECK(grown && malloc_usable_size(grown) >= 3 * size && is_all(grown, kept, 'r'));
    char *shrunk = realloc(grown, kept / 2 + 1);
    CHECK(shrunk && is_all(shrunk, kept / 2 + 1, 'r'));
    CHECK(!realloc(shrunk, 0));
    free(in_the_way);
}

static void test_realloc(void)
{
    for_each_size(resize_and_back);
    check_and_free(realloc(NULL, 0), 1, 0);
}

static void test_reallocarray(void)
{
    char *block = reallocarray(NULL, 10, 10);
    CHECK(block);
    memset(block, 'a', 100);
    CHECK_REFUSED(reallocarray(hide(block), hide_size(TOP_BIT + 1), 2), ENOMEM);
    CHECK_REFUSED(reallocarray(hide(block), hide_size(TOP_BIT), 2), ENOMEM); /* wraps to 0 */
    block = reallocarray(block, 1000, 100);
    CHECK(block && malloc_usable_size(block) >= 100000 && is_all(block, 100, 'a'));
    CHECK(!reallocarray(block, 0, 8));
}

static void align_one(size_t size)
{
    for (size_t alignment = sizeof(void *); alignment <= 16 * MIB; alignment *= 2) {
        void *blocks[3] = {memalign(alignment, size), aligned_alloc(alignment, size)};
        CHECK(posix_memalign(&blocks[2], alignment, size) == 0);
        for (size_t i = 0; i < COUNT(blocks); i++)
            check_and_free(blocks[i], alignment, size);
    }
}

static void test_alignment(void)
{
    for_each_size(align_one);
    align_one(0);

    char *block = memalign(4 * KIB, 100);
    CHECK(block);
    block = realloc(memset(block, 'm', 100), 50000);
    CHECK(block && is_all(block, 100, 'm'));
    free(block);
}

static void test_odd_alignment(void)
{
    /* memalign rounds it up to a power of two, if there is one. */
    static const size_t rounded[][2] = {{0, 1}, {1, 1}, {3, 4}, {24, 32}, {5000, 8192}};
    for (size_t i = 0; i < COUNT(rounded); i++)
        check_and_free(memalign(hide_size(rounded[i][0]), 10), rounded[i][1], 10);
    CHECK_REFUSED(memalign(hide_size(TOP_BIT + 1), 10), EINVAL);
    CHECK_REFUSED(memalign(hide_size(TOP_BIT), TOP_BIT - 1), ENOMEM);
    check_and_free(aligned_alloc(1, 10), 1, 10);

    static const size_t invalid[] = {0, 1, sizeof(void *) / 2, 3 * sizeof(void *), SIZE_MAX};
    for (size_t i = 0; i < COUNT(invalid); i++) {
        void *untouched = &untouched;
        CHECK(posix_memalign(&untouched, invalid[i], 10) == EINVAL && untouched == &untouched);
    }
}

static void pages_for(size_t size)
{
    size_t page = page_size();
    check_and_free(valloc(size), page, size);
    check_and_free(pvalloc(size), page, (size + page - 1) / page * page);
}

static void test_pages(void)
{
    for_each_size(pages_for);
    pages_for(0);
}

static void fill_usable(size_t size)
{
    if (size > 2 * MIB)
        return;
    char *blocks[4];
    for (size_t i = 0; i < COUNT(blocks); i++) {
        blocks[i] = new_block(size);
        memset(blocks[i], (int)i + 1, malloc_usable_size(blocks[i]));
    }
    for (size_t i = 0; i < COUNT(blocks); i++) {
        size_t usable = malloc_usable_size(blocks[i]);
        char *grown = realloc(blocks[i], 2 * usable);
        CHECK(usable >= size && grown && is_all(grown, usable, (int)i + 1));
        free(grown);
    }
}

static void test_usable_size(void)
{
    CHECK(malloc_usable_size(NULL) == 0);
    for_each_size(fill_usable);
}

static void test_impossible_sizes(void)
{
    char *small = new_filled(100);
    char *large = new_filled(MIB);
    for (size_t i = 0; i < COUNT(impossible); i++) {
        size_t size = hide_size(impossible[i]);
        CHECK_REFUSED(malloc(size), ENOMEM);
        CHECK_REFUSED(calloc(1, size), ENOMEM);
        CHECK_REFUSED(realloc(hide(small), size), ENOMEM);
        CHECK_REFUSED(realloc(hide(large), size), ENOMEM);
        CHECK_REFUSED(memalign(64, size), ENOMEM);
        CHECK_REFUSED(aligned_alloc(4 * MIB, size), ENOMEM);
        CHECK_REFUSED(valloc(size), ENOMEM);
        CHECK_REFUSED(pvalloc(size), ENOMEM);
        void *untouched = &untouched;
        CHECK(posix_memalign(&untouched, 64, size) == ENOMEM && untouched == &untouched);
    }
    CHECK(is_all(small, 100, 'x') && is_all(large, MIB, 'x'));
    free(small);
    free(large);
}

static void test_trim(void)
{
    char *blocks[100];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = new_filled(50000);
    char *live = new_filled(50000);
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
    CHECK(malloc_trim(0) == 1);
    CHECK(is_all(live, 50000, 'x'));
    free(live);
    churn();
}

/* Blocks pass between the program and the C library in both directions. */
static void test_c_library(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    CHECK(stream && fprintf(stream, "%50000d\n", 1) == 50001 && fclose(stream) == 0);

    size_t capacity = 1;
    char *line = new_block(capacity);
    stream = fmemopen(text, size, "r");
    CHECK(stream && getline(&line, &capacity, stream) == 50001 && fclose(stream) == 0);
    check_and_free(strdup(line), 1, 50002);
    check_and_free(line, 1, capacity);
    check_and_free(text, 1, size);
}

const struct scenario function_scenarios[] = {
    {"functions/malloc", test_malloc},
    {"functions/free", test_free},
    {"functions/calloc", test_calloc},
    {"functions/realloc", test_realloc},
    {"functions/reallocarray", test_reallocarray},
    {"functions/alignment", test_alignment},
    {"functions/odd_alignment", test_odd_alignment},
    {"functions/pages", test_pages},
    {"functions/usable_size", test_usable_size},
    {"functions/impossible_sizes", test_impossible_sizes},
    {"functions/trim", test_trim},
    {"functions/c_library", test_c_library},
    {NULL, NULL},
};
