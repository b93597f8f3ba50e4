/* A spill that fails, or that reads back changed, is never taken for good. */
#include "bucket/spill.h"
#include "support/rng.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { EXTENTS = 3, WORDS_SIZE = 150 };

static struct options options;
static struct job job = {.options = &options};
static struct chain chain;
static int fd;
static char written[1024];
static size_t written_size;

static void spill_some(void)
{
    options = (struct options){.temporary_folders = {scratch_folder()}, .temporary_count = 1};
    cr_assert(job_open(&job, SMALL_INPUT));
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    struct spiller spiller;
    struct rng rng = rng_start(0);
    cr_assert(spiller_open(&spiller, &job, &lock));
    for (int i = 0; i < EXTENTS; i++) {
        struct block *block = block_new(&job, WORDS_SIZE);
        while (block->size < WORDS_SIZE)
            block->text[block->size++] = (char)rng_next(&rng);
        cr_assert(spiller_add(&spiller, &chain, &(struct chain){.first = block, .last = block}));
    }
    cr_assert(spiller_close(&spiller));
    fd = job.spill.files[0].fd;
    written_size = (size_t)pread(fd, written, sizeof written, 0);
    cr_assert(written_size > (size_t)EXTENTS * WORDS_SIZE && written_size < sizeof written);
}

static void replace_file(const char *bytes, size_t size)
{
    cr_assert_eq(pwrite(fd, bytes, size, 0), (ssize_t)size);
    cr_assert_eq(ftruncate(fd, (off_t)size), 0);
    job.failed = false;
}

static bool loads(const char *bytes, size_t size)
{
    replace_file(bytes, size);
    struct bucket bucket = {.chain = chain};
    bool loaded = spill_load_bucket(&job, &bucket);
    cr_assert(loaded || strstr(job.failure.cause, "damaged"), "%s", job.failure.cause);
    bucket_free(&job, &bucket);
    return loaded;
}

Test(spill, a_change_of_any_byte_is_found, .init = spill_some)
{
    struct rng rng = rng_start(1);
    for (size_t at = 0; at < written_size; at++) {
        char before = written[at];
        written[at] = (char)(before ^ 1 << rng_below(&rng, 8));
        cr_assert_not(loads(written, written_size), "byte %zu", at);
        written[at] = before;
    }
    cr_assert(loads(written, written_size));
}

Test(spill, holes_cuts_and_misplaced_extents_are_found, .init = spill_some)
{
    char other[sizeof written] = {0};
    cr_expect_not(loads(other, written_size));
    cr_expect_not(loads(written, written_size - 1));
    size_t each = written_size / EXTENTS;
    for (size_t i = 0; i < EXTENTS; i++) /* the first is sound, and ends the chain */
        memcpy(other + i * each, written, each);
    cr_expect_not(loads(other, written_size));
}

Test(spill, a_damaged_link_is_not_followed, .init = spill_some)
{
    struct extent extent = chain.spilled;
    cr_assert(spill_skip(&job, &extent));
    cr_assert_eq(extent.size, WORDS_SIZE);
    written[extent.offset + extent.size + 1] ^= 1;
    replace_file(written, written_size);
    cr_expect_not(spill_skip(&job, &extent));
}

/* Begins a write of four bytes to a new file. */
static void begin_write(struct ring *ring, int access, uint64_t offset)
{
    static char text[] = "text";
    fd = open(scratch_path("file"), access | O_CREAT, 0600);
    ring_begin(ring, (struct transfer){RING_WRITE, fd, text, 4, offset});
    if (!ring->submitted)
        cr_skip_test("there is no io_uring");
}

Test(spill, a_failed_write_counts_though_a_repeat_would_succeed)
{
    struct ring ring = {0};
    begin_write(&ring, O_RDONLY, 0);
    ring.transfer.fd = open(scratch_path("file"), O_WRONLY);
    cr_expect_eq(ring_finish(&ring), -EBADF);
    ring_close(&ring);
}

/* An impossible offset gets EINVAL, as any write does from a kernel whose ring has none. */
Test(spill, an_unsupported_write_is_made_by_a_plain_call)
{
    struct ring ring = {0};
    begin_write(&ring, O_WRONLY, INT64_MAX);
    ring.transfer.offset = 0;
    cr_expect_eq(ring_finish(&ring), 4);
    cr_expect_eq(lseek(fd, 0, SEEK_END), 4);
    ring_close(&ring);
}
