/*
 * workload NAME: runs one workload on whichever malloc the process has, and prints its checksum.
 * The checksum depends on the number of CPUs, but not on the allocator or on scheduling.
 */
#include "workload.h"

#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    uint64_t (*run)(void);
} workloads[] = {
    {"churn", churn},
    {"mixed", mixed_sizes},
    {"producer", producer_consumer},
    {"hand-on", hand_on},
    {"realloc", growing_reallocs},
    {"large", large_blocks},
    {"sharing", false_sharing},
    {"crowd", crowd},
    {"buffers", buffers},
    {"frames", frames},
    {"trees", trees},
    {"aligned", aligned_blocks},
    {"batches", batches},
    {"strings", strings},
    {"growing", growing_vectors},
    {"server", server},
    {"tiles", tiles},
    {"documents", documents},
    {"vectors", aligned_vectors},
    {"packets", packets},
    {"lines", lines},
    {"sessions", sessions},
    {"tables", hash_tables},
    {"tasks", short_tasks},
};

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: workload NAME");
    for (size_t i = 0; i < sizeof workloads / sizeof *workloads; i++) {
        if (strcmp(argv[1], workloads[i].name) != 0)
            continue;
        if (printf("%016" PRIx64 "\n", workloads[i].run()) < 0 || fflush(stdout) != 0)
            err(1, "standard output");
        return 0;
    }
    errx(2, "%s: no such workload", argv[1]);
}
