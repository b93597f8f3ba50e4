/* The pipeline in ever larger arenas: wherever memory runs out, all workers stop and say so. */
#include "lists.h"
#include "locales.h"
#include "order/order.h"
#include "run/pipeline.h"
#include "support/run.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static bool sorts_within(size_t room, const struct options *options, uint64_t input_bytes)
{
    struct order order;
    cr_assert(order_prepare(&order, options));
    void *buffer = malloc(room);
    struct job job = {
        .options = options,
        .order = &order,
        .kernel = options->kernel,
        .input_bytes = input_bytes,
        .most_workers = 3,
        .budget = 64 * MIB,
        .arena = alloc_arena_create_in(buffer, room, 0),
    };
    int fd = open(scratch_path("out"), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    cr_assert(job.arena && fd >= 0);
    struct output output;
    output_open(&output, &job, fd, "out");
    bool done = pipeline_run(&job, &output);
    cr_assert(done || job_failed(&job), "no cause in %zu bytes", room);
    if (job_failed(&job))
        cr_assert_str_eq(job.failure.cause, "out of memory, with a budget of 64 MiB");
    else
        cr_assert_eq(job.stats.counts[WORDS_SORTED], job.stats.counts[WORDS_TO_SORT],
                     "progress does not end at 100%%");
    close(fd);
    alloc_arena_destroy(job.arena);
    free(buffer);
    return !job_failed(&job);
}

/* `peer` is a shell command that writes what the options ask for. */
static void sweep(const struct shape *shape, size_t size, bool size_known, struct options options,
                  const char *peer)
{
    struct rng rng = rng_start(0);
    struct bytes list = make_list(&rng, shape, size);
    char *path = strdup(scratch_write("list", list));
    options.paths = (const char *[]){path};
    options.path_count = 1;
    options.kernel = kernel_choose(NULL);
    options.separator = -1;
    options.line_end = '\n';
    options.lines = options.raw = true;
    size_t room = 16 * KIB;
    for (; !sorts_within(room, &options, size_known ? list.size : UNKNOWN_SIZE); room += room / 8)
        cr_assert_lt(room, 64 * MIB, "%s", shape->name);

    struct outcome sorted =
        run_program("sh", (struct run){.args = {"-c", peer}, .env = {"LC_ALL=C"}, .input = list});
    struct bytes out = bytes_read(scratch_path("out"));
    bytes_expect(out, sorted.out, shape->name);
    outcome_free(&sorted);
    free(out.data);
    free(path);
    free(list.data);
}

Test(memory, runs_out_anywhere_in_a_sampled_list, .timeout = 120)
{
    sweep(&shapes[0], 600 * KIB, true, (struct options){0}, "sort");
}

Test(memory, runs_out_anywhere_in_splitting_a_bucket_again, .timeout = 120)
{
    sweep(&shapes[0], MIB, false, (struct options){0}, "sort");
}

Test(memory, runs_out_anywhere_among_long_lines_and_their_keys, .timeout = 120)
{
    sweep(&(struct shape){"long lines", BYTES("aB"), 400000, 2, 3, 30}, MIB, true,
          (struct options){.fold = true}, "sort -f");
}

Test(memory, runs_out_anywhere_in_two_passes, .timeout = 120)
{
    const struct shape shape = {"repeats", BYTES("aAbB-"), 4, 50, 3, 5};
    sweep(&shape, 600 * KIB, true, (struct options){.unique = true, .keep_order = true},
          "awk '!seen[$0]++'");
    sweep(&shape, 600 * KIB, true, (struct options){.unique = true, .by_count = true},
          "sort | uniq -c | sort -srn | cut -c9-");
}

/* So few values have so many copies that the splitters need their ranks. */
Test(memory, runs_out_anywhere_among_words_of_equal_weights, .timeout = 120)
{
    locale_make("en_US.UTF-8");
    cr_assert(setenv("LOCPATH", scratch_folder(), 1) == 0 &&
              setenv("LC_ALL", "en_US.UTF-8", 1) == 0);
    sweep(&(struct shape){"ties", BYTES("aA"), 2, 3, 1, 20}, 200 * KIB, true,
          (struct options){.collate = true, .fold = true}, "LC_ALL=en_US.UTF-8 sort -f");
}
