/*
 * latency CASE: one thread times each of its calls of malloc and free, while another frees 1 GiB
 * and trims. In the control, the other thread only keeps its CPU busy. Prints a line for small
 * and for large blocks: the name, the 99.9th and 99.99th percentiles, and the maximum, in ns.
 */
#include "probe.h"
#include "support.h"
#include "team.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <malloc.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { GIB = 1024 * MIB };

/* Bursts are long enough to overflow a thread's cache, and so to need what threads share. */
enum { SMALL_BURST = 2000, LARGE_BURST = 64, LARGE_SIZE = 100 * KIB };

/* Timing goes on for at least this long, so that each case has enough calls, and as much noise. */
enum { LEAST_NS = 200 * 1000 * 1000 };

static const struct {
    const char *name;
    size_t block_size;
} cases[] = {{"control", 0}, {"small-blocks", 256}, {"1MiB-blocks", MIB}, {"one-block", GIB}};

/* ---- A histogram with 32 buckets to each doubling, so right to about 3 %. */

enum { PRECISION_BITS = 5, STEPS = 1 << PRECISION_BITS };

struct histogram {
    uint64_t counts[64][2 * STEPS]; /* by shift, and by time >> shift */
    uint64_t calls, longest;
};

static void record(struct histogram *histogram, uint64_t time)
{
    int shift = 63 - __builtin_clzll(time | STEPS) - PRECISION_BITS;
    histogram->counts[shift][time >> shift]++;
    histogram->calls++;
    if (time > histogram->longest)
        histogram->longest = time;
}

/* The time that only one call in `rarity` exceeds. */
static uint64_t tail(const struct histogram *histogram, uint64_t rarity)
{
    uint64_t slower = 0;
    for (int shift = 63 - PRECISION_BITS; shift >= 0; shift--) {
        for (uint64_t step = 2 * STEPS; step-- > 0;) {
            slower += histogram->counts[shift][step];
            if (slower > histogram->calls / rarity)
                return step << shift;
        }
    }
    return 0;
}

static void print_tails(const char *name, const struct histogram *histogram)
{
    printf("%s %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", name, tail(histogram, 1000),
           tail(histogram, 10000), histogram->longest);
}

/* ---- The thread that is timed */

static struct histogram small, large, warm_up;
static atomic_bool warm, finished;

static void time_burst(struct histogram *histogram, size_t count, uint32_t least, uint32_t most,
                       uint64_t *seed)
{
    struct stamped_block *blocks[SMALL_BURST];
    for (size_t i = 0; i < count; i++) {
        size_t size = between(seed, least, most);
        uint64_t start = nanoseconds();
        blocks[i] = malloc(size);
        record(histogram, nanoseconds() - start);
        stamp(blocks[i], size, *seed);
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t start = nanoseconds();
        free(blocks[i]);
        record(histogram, nanoseconds() - start);
    }
}

static uint64_t time_calls(size_t number, void *unused)
{
    enum { WARM_UP_ROUNDS = 20 };
    (void)unused;
    uint64_t seed = number;
    for (int round = 0; !finished; round++) {
        if (round == WARM_UP_ROUNDS)
            warm = true;
        time_burst(warm ? &small : &warm_up, SMALL_BURST, 16, 512, &seed);
        time_burst(warm ? &large : &warm_up, LARGE_BURST, LARGE_SIZE, LARGE_SIZE, &seed);
    }
    return 0;
}

/* ---- The thread that frees */

/* The peers leave malloc_trim to glibc, and each has a call of its own for the purpose. */
static void trim(void)
{
    void (*mimalloc)(bool) = dlsym(RTLD_DEFAULT, "mi_collect");
    int (*jemalloc)(const char *, void *, size_t *, void *, size_t) =
        dlsym(RTLD_DEFAULT, "mallctl");
    void (*tcmalloc)(void) = dlsym(RTLD_DEFAULT, "MallocExtension_ReleaseFreeMemory");
    if (mimalloc)
        mimalloc(true);
    else if (tcmalloc)
        tcmalloc();
    else if (!jemalloc)
        malloc_trim(0);
    else if (jemalloc("arena.4096.purge", NULL, NULL, NULL, 0) != 0) /* 4096 means all */
        errx(EXIT_FAILURE, "jemalloc refuses to purge");
}

static void measure(size_t block_size)
{
    struct blocks blocks = block_size ? blocks_new(GIB, block_size) : (struct blocks){0};
    struct worker timed = {.work = time_calls};
    worker_start(&timed);
    while (!warm)
        sched_yield();
    uint64_t start = nanoseconds();
    if (block_size) {
        blocks_free(blocks);
        trim();
    }
    while (nanoseconds() - start < LEAST_NS)
        continue;
    finished = true;
    worker_join(&timed);
    print_tails("small", &small);
    print_tails("100KiB", &large);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: latency CASE");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        if (strcmp(argv[1], cases[i].name) != 0)
            continue;
        measure(cases[i].block_size);
        if (fflush(stdout) != 0)
            err(1, "standard output");
        return 0;
    }
    errx(2, "%s: no such case", argv[1]);
}
