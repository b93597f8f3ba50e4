/* What the heap costs in the kernel's accounts: pages, faults, addresses and commitment. */
#include "scenario.h"

#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>

#define HUGE_PAGE (2 * MIB)
#define WAVE (128 * MIB)
#define SMALL ((size_t)512)

/* What the drop-in may hold beyond twice what glibc does. */
#define ALLOWANCE (16 * MIB)

static char *blocks[WAVE / SMALL];

static size_t status_bytes(const char *field)
{
    return process_status(field) * KIB;
}

static void fill_wave(size_t size)
{
    for (size_t i = 0; i < WAVE / size; i++)
        blocks[i] = new_filled(size);
}

static void free_wave(size_t size)
{
    for (size_t i = 0; i < WAVE / size; i++)
        free(blocks[i]);
}

/* Sums `measure` over the mappings that have `word` in their line `field` of smaps. */
static size_t sum_mappings(const char *field, const char *word,
                           size_t (*measure)(uintptr_t start, uintptr_t end))
{
    FILE *smaps = fopen("/proc/self/smaps", "r");
    CHECK(smaps);
    uintptr_t start = 0;
    uintptr_t end = 0;
    size_t sum = 0;
    for (char line[8 * KIB]; fgets(line, sizeof line, smaps);) {
        char *rest = NULL;
        uintptr_t address = strtoul(line, &rest, 16);
        if (*rest == '-') {
            start = address;
            end = strtoul(rest + 1, NULL, 16);
        } else if (strncmp(line, field, strlen(field)) == 0 && strstr(line, word)) {
            sum += measure(start, end);
        }
    }
    fclose(smaps);
    return sum;
}

/* ---- Pages that are never touched. glibc holds 1, 2 and 35 MiB in these three. */

static void test_repeated_sparse_calloc(void)
{
    for (int i = 0; i < 6; i++) {
        char *block = calloc(400, MIB);
        CHECK(block && block[200 * MIB] == 0);
        block[200 * MIB] = 'x';
        free(block);
    }
    CHECK_BELOW(status_bytes("VmHWM:"), 2 * MIB + ALLOWANCE);
}

static void test_sparse_large_blocks(void)
{
    for (size_t i = 0; i < 200; i++) {
        blocks[i] = new_block(8 * MIB);
        blocks[i][0] = 'x';
    }
    CHECK_BELOW(resident(), 4 * MIB + ALLOWANCE);
}

static void *hold_nine_blocks(void *all_hold)
{
    char *held[9];
    for (size_t i = 0; i < COUNT(held); i++)
        held[i] = new_filled((size_t)16 << i);
    pthread_barrier_wait(all_hold);
    for (size_t i = 0; i < COUNT(held); i++)
        free(held[i]);
    return NULL;
}

static void test_many_light_threads(void)
{
    static pthread_t threads[2000];
    pthread_barrier_t all_hold;
    pthread_barrier_init(&all_hold, NULL, COUNT(threads));
    for (size_t i = 0; i < COUNT(threads); i++)
        threads[i] = start_thread(hold_nine_blocks, &all_hold);
    for (size_t i = 0; i < COUNT(threads); i++)
        join_thread(threads[i]);
    CHECK_BELOW(status_bytes("VmHWM:"), 70 * MIB + ALLOWANCE);
}

/* ---- Remapping */

/* A copy would take a fault for each huge page at least, and make the untouched part resident. */
static void test_realloc_remaps(void)
{
    const size_t size = 600 * MIB;
    const size_t written = 64 * MIB;
    char *block = memset(new_block(size), 'x', written);
    block[size - 1] = 'y';

    /* Takes the page after the block, unless something has it already, so that it must move. */
    uintptr_t end = (uintptr_t)block + malloc_usable_size(block);
    void *next_page = (void *)((end + page_size() - 1) & ~(page_size() - 1));
    CHECK(mmap(next_page, page_size(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) !=
          MAP_FAILED);

    size_t peak = status_bytes("VmHWM:");
    size_t faults = page_faults();
    block = realloc(block, 1500 * MIB);
    CHECK_BELOW(page_faults() - faults, written / HUGE_PAGE);
    CHECK_BELOW(status_bytes("VmHWM:"), peak + 8 * MIB);
    CHECK(block && is_all(block, written, 'x') && block[size - 1] == 'y');
    free(block);
}

/* ---- Giving back */

/* What khugepaged may add: it completes each huge page of which any part is resident. */
static size_t refillable(uintptr_t start, uintptr_t end)
{
    size_t sum = 0;
    start = (start + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1);
    for (; start + HUGE_PAGE <= end; start += HUGE_PAGE) {
        unsigned char pages[HUGE_PAGE / (4 * KIB)];
        CHECK(mincore((void *)start, HUGE_PAGE, pages) == 0);
        size_t present = 0;
        for (size_t i = 0; i < HUGE_PAGE / page_size(); i++)
            present += (pages[i] & 1) * page_size();
        sum += present > 0 ? HUGE_PAGE - present : 0;
    }
    return sum;
}

static void check_no_refill(size_t size)
{
    fill_wave(size);
    for (size_t i = 0; i < WAVE / size; i++)
        if (i % (HUGE_PAGE / size) != 0)
            free(blocks[i]);
    malloc_trim(0);
    CHECK_BELOW(resident(), WAVE / 4);
    CHECK_BELOW(sum_mappings("THPeligible:", "1", refillable), ALLOWANCE);
}

static void test_no_refill_among_small_blocks(void)
{
    check_no_refill(SMALL);
}

static void test_no_refill_among_large_blocks(void)
{
    check_no_refill(64 * KIB);
}

static void test_trim_around_a_locked_page(void)
{
    static const size_t sizes[] = {SMALL, 64 * KIB, MIB};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        fill_wave(sizes[i]);
        CHECK(mlock(blocks[WAVE / sizes[i] / 2], 1) == 0);
        free_wave(sizes[i]);
        malloc_trim(0);
        CHECK_BELOW(resident(), ALLOWANCE);
    }
}

static void check_one_trim_releases(void)
{
    CHECK(malloc_trim(0) == 1);
    CHECK(malloc_trim(0) == 0);
}

static void *fill_runs(void *unused)
{
    for (size_t i = 0; i < 3000; i++)
        blocks[i] = new_filled(SMALL);
    return unused;
}

/* Too few frees to get the thread a heap, whose end would leave free pages elsewhere. */
static void *free_part_of_a_run(void *unused)
{
    for (size_t i = 2000; i < 2030; i++)
        free(blocks[i]);
    return unused;
}

static void test_trim_reports_pages_of_orphaned_runs(void)
{
    if (page_size() > 4 * KIB) /* those blocks would cover no page */
        return;
    in_thread(fill_runs, NULL);
    malloc_trim(0);
    in_thread(free_part_of_a_run, NULL);
    check_one_trim_releases();
}

/* A thread's first blocks are neighbours in the shared heap, so these holes share a chunk. */
static void test_trim_reports_pages_of_each_hole(void)
{
    for (size_t i = 0; i < 5; i++)
        blocks[i] = new_filled(3 * page_size());
    malloc_trim(0);
    free(blocks[1]);
    check_one_trim_releases();
    free(blocks[3]);
    check_one_trim_releases();
}

static size_t length(uintptr_t start, uintptr_t end)
{
    return end - start;
}

static size_t committed(void)
{
    return sum_mappings("VmFlags:", " ac ", length);
}

/* With `pinned`, a block that is made after the wave outlives it. */
static void check_commitment(bool pinned)
{
    static const size_t sizes[] = {SMALL, 64 * KIB, MIB, WAVE};
    size_t writable_before = status_bytes("VmData:");
    size_t committed_before = committed();
    for (size_t i = 0; i < COUNT(sizes); i++) {
        fill_wave(sizes[i]);
        char *pin = pinned ? new_filled(sizes[i] < MIB ? sizes[i] : MIB) : NULL;
        free_wave(sizes[i]);
        malloc_trim(0);
        CHECK_BELOW(status_bytes("VmData:"), writable_before + ALLOWANCE);
        CHECK_BELOW(committed(), committed_before + ALLOWANCE);
        free(pin);
    }
}

static void test_commitment_ends(void)
{
    check_commitment(false);
}

static void test_commitment_ends_below_a_live_block(void)
{
    check_commitment(true);
}

/* ---- Addresses */

static void test_addresses_in_proportion(void)
{
    churn();
    CHECK_BELOW(status_bytes("VmSize:"), 32 * MIB);
    for (size_t i = 1; i <= 4096; i++) {
        blocks[i] = new_block(64 * KIB);
        if (i % 64 == 0)
            CHECK_BELOW(status_bytes("VmSize:"), 32 * MIB + 2 * i * 64 * KIB);
    }
}

static void *new_large_block(void *unused)
{
    (void)unused;
    return new_block(64 * KIB);
}

/* A shard's mapping is aligned to a huge page, so first blocks share one only within a shard. */
static void test_pinned_threads_get_all_shards(void)
{
    cpu_set_t cpus;
    CHECK(sched_getaffinity(0, sizeof cpus, &cpus) == 0);
    size_t shards = CPU_COUNT(&cpus) < 16 ? 2 * (size_t)CPU_COUNT(&cpus) : 32;
    for (size_t cpu = 0; CPU_COUNT(&cpus) > 1; cpu++)
        CPU_CLR(cpu, &cpus);
    CHECK(sched_setaffinity(0, sizeof cpus, &cpus) == 0);
    for (size_t i = 0; i < shards; i++) {
        blocks[i] = in_thread(new_large_block, NULL);
        for (size_t earlier = 0; earlier < i; earlier++)
            CHECK((uintptr_t)blocks[earlier] / HUGE_PAGE != (uintptr_t)blocks[i] / HUGE_PAGE);
    }
}

static void test_limit_lowered_later(void)
{
    churn();
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){600 * MIB, 600 * MIB}) == 0);
    CHECK(mmap(NULL, 200 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    free(new_block(200 * MIB));
    churn();
}

/* mlockall holds all addresses against the user's limit, which may be too low for any program. */
static void test_mlockall(void)
{
    blocks[0] = new_filled(SMALL);
    CHECK_BELOW(status_bytes("VmSize:"), 32 * MIB);
    if (mlockall(MCL_CURRENT | MCL_FUTURE) != 0) {
        struct rlimit limit;
        CHECK(getrlimit(RLIMIT_MEMLOCK, &limit) == 0);
        CHECK_BELOW((size_t)limit.rlim_cur, 32 * MIB);
        return;
    }
    blocks[1] = new_filled(2 * SMALL);
    CHECK_BELOW(status_bytes("VmLck:"), 32 * MIB);
    CHECK_BELOW(resident(), 8 * MIB + ALLOWANCE);
}

const struct scenario memory_system_scenarios[] = {
    {"memory/repeated_sparse_calloc", test_repeated_sparse_calloc},
    {"memory/sparse_large_blocks", test_sparse_large_blocks},
    {"memory/many_light_threads", test_many_light_threads},
    {"memory/realloc_remaps", test_realloc_remaps},
    {"memory/no_refill_among_small_blocks", test_no_refill_among_small_blocks},
    {"memory/no_refill_among_large_blocks", test_no_refill_among_large_blocks},
    {"memory/trim_around_a_locked_page", test_trim_around_a_locked_page},
    {"memory/trim_reports_pages_of_orphaned_runs", test_trim_reports_pages_of_orphaned_runs},
    {"memory/trim_reports_pages_of_each_hole", test_trim_reports_pages_of_each_hole},
    {"memory/commitment_ends", test_commitment_ends},
    {"memory/commitment_ends_below_a_live_block", test_commitment_ends_below_a_live_block},
    {"memory/addresses_in_proportion", test_addresses_in_proportion},
    {"memory/pinned_threads_get_all_shards", test_pinned_threads_get_all_shards},
    {"memory/limit_lowered_later", test_limit_lowered_later},
    {"memory/mlockall", test_mlockall},
    {NULL, NULL},
};
