/*
 * confine CPUS MEBIBYTES COMMAND [ARGUMENT]...
 *
 * Becomes the command, with at most so many of the CPUs that it may use now, and at most so much
 * address space for each process. Limits that are tighter already stay.
 */
#include "status.h"

#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static int fail(const char *what, int status)
{
    fprintf(stderr, "confine: %s: %s\n", what, strerror(errno));
    return status;
}

/* Returns 0 for anything but a positive number. */
static long parse_positive(const char *text)
{
    char *end = NULL;
    long value = strtol(text, &end, 10);
    return *end == '\0' && value > 0 ? value : 0;
}

static int limit_cpus(long count)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return -1;
    for (int cpu = CPU_SETSIZE - 1; CPU_COUNT(&allowed) > count; cpu--)
        CPU_CLR(cpu, &allowed);
    return sched_setaffinity(0, sizeof allowed, &allowed);
}

static int limit_memory(long mebibytes)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0)
        return -1;
    if ((rlim_t)mebibytes < limit.rlim_cur >> 20)
        limit.rlim_cur = (rlim_t)mebibytes << 20;
    return setrlimit(RLIMIT_AS, &limit);
}

int main(int argc, char **argv)
{
    if (argc < 4 || !parse_positive(argv[1]) || !parse_positive(argv[2])) {
        fputs("usage: confine CPUS MEBIBYTES COMMAND [ARGUMENT]...\n", stderr);
        return EXIT_TROUBLE;
    }
    if (limit_cpus(parse_positive(argv[1])) != 0)
        return fail("cannot limit the CPUs", EXIT_TROUBLE);
    if (limit_memory(parse_positive(argv[2])) != 0)
        return fail("cannot limit the memory", EXIT_TROUBLE);
    execvp(argv[3], argv + 3);
    return fail(argv[3], errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN);
}
