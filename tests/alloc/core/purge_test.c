/* A bare core, while its pages go back or the system refuses a call. */
#include "core/core.h"
#include "support/sanitizer.h"

#include <criterion/criterion.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

static struct pages pages;
static struct core core = {.pages = &pages, .huge_pages = HUGE_PAGES_NEVER};

static char *take_filled(size_t size)
{
    core_lock(&core);
    char *block = alloc_core_take(&core, size, BLOCK_ALIGN, HINT_PLAIN, NULL);
    core_unlock(&core);
    cr_assert(block);
    return memset(block, 'x', size);
}

static void give(void *block)
{
    core_lock(&core);
    alloc_core_give(&core, block);
    core_unlock(&core);
}

/* A hole of less than a chunk. Returns the block behind it, which is the last. */
static char *make_small_hole(void)
{
    char *first = take_filled(CHUNK_SIZE / 4 * 3);
    char *last = take_filled(100);
    core_lock(&core);
    cr_assert_eq(alloc_core_resize(&core, first, 100), first);
    core_unlock(&core);
    return last;
}

/* A bump waits for no purge, so the trim could discard what the program writes to its block. */
Test(purge, no_bump_enters_a_chunk_whose_pages_may_be_going_back)
{
    if (alloc_os_page_size() > CHUNK_SIZE / 4)
        cr_skip_test("no page fits the hole");
    char *last = make_small_hole();
    alloc_core_trim(&core);
    give(last);
    core_lock(&core);
    core_open_window(&core, core.regions, 0);
    cr_assert_null(core_try_bump(&core, CHUNK_SIZE / 2));
    core_unlock(&core);
}

Test(purge, a_trim_reports_the_pages_between_blocks)
{
    if (alloc_os_page_size() > CHUNK_SIZE / 4)
        cr_skip_test("no page fits the hole");
    make_small_hole();
    cr_assert(alloc_core_trim(&core));
    cr_assert_not(alloc_core_trim(&core));
}

/* Under mlockall, each sweep would otherwise clear all free memory again. */
Test(purge, locked_pages_are_cleared_only_once)
{
    if (UNDER_SANITIZER)
        cr_skip_test("the sanitizer ignores mlock");
    char *block = take_filled(3 * SECTION_SIZE);
    take_filled(100);
    char *section = block + SECTION_SIZE;
    if (mlock(section, 1) != 0)
        cr_skip_test("no page may be locked");
    give(block);
    alloc_core_trim(&core);
    cr_assert_eq(*section, 0);
    cr_assert_eq(mprotect(section, CHUNK_SIZE, PROT_READ), 0);
    alloc_core_trim(&core); /* a write would crash */
}

/* The caller tries again, and may then get a block that is not zero. */
Test(purge, a_refused_block_reports_no_zeros)
{
    if (UNDER_SANITIZER)
        cr_skip_test("the sanitizer needs memory of its own");
    take_filled(SECTION_SIZE - CHUNK_SIZE);
    struct rlimit old;
    struct extent zeros = {0, 0};
    cr_assert_eq(getrlimit(RLIMIT_DATA, &old), 0);
    core_lock(&core);
    cr_assert_eq(setrlimit(RLIMIT_DATA, &(struct rlimit){1, old.rlim_max}), 0);
    void *block = alloc_core_take(&core, MIB / 2, BLOCK_ALIGN, HINT_PLAIN, &zeros);
    cr_assert_eq(setrlimit(RLIMIT_DATA, &old), 0);
    core_unlock(&core);
    cr_assert_null(block);
    cr_assert_eq(zeros.start, zeros.end);
}
