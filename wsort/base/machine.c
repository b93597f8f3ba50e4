#include "base/machine.h"

#include "base/io.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define NO_LIMIT UINT64_MAX

static uint64_t lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* A missing file reads as empty. */
static void read_small(const char *folder, const char *name, char *text, size_t size)
{
    char path[PATH_MAX];
    bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
    int fd = fits ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    ssize_t got = fd < 0 ? 0 : read_on(fd, text, size - 1);
    text[got > 0 ? got : 0] = 0;
    if (fd >= 0)
        close(fd);
}

/* Returns the positive number in that field of the file, or NO_LIMIT. Control groups write "max" or
 * -1 where there is no limit. */
static uint64_t read_number(const char *folder, const char *name, int field)
{
    char text[64];
    read_small(folder, name, text, sizeof text);
    char *at = text;
    long long number = 0;
    for (int i = 0; i <= field; i++)
        number = strtoll(at, &at, 10);
    return number > 0 ? (uint64_t)number : NO_LIMIT;
}

/* Whether a list such as "cpu,cpuacct" names the controller. */
static bool lists(const char *list, const char *controller)
{
    size_t length = strlen(controller);
    for (const char *at = list; (at = strstr(at, controller)); at += length)
        if ((at == list || at[-1] == ',') && (at[length] == 0 || at[length] == ','))
            return true;
    return false;
}

/* Returns the lowest limit that `limit_in` finds in this process's control group and those above
 * it. Each line of /proc/self/cgroup is NUMBER:CONTROLLERS:PATH, with no controllers under version
 * 2. */
static uint64_t group_limit(const char *root, const char *controller,
                            uint64_t (*limit_in)(const char *folder, bool version2))
{
    char lines[4096];
    read_small(root, "proc/self/cgroup", lines, sizeof lines);
    uint64_t least = NO_LIMIT;
    for (char *rest = lines, *path; (path = strsep(&rest, "\n"));) {
        strsep(&path, ":");
        const char *list = strsep(&path, ":");
        if (!path || (*list && !lists(list, controller)))
            continue;
        for (char *cut = path + strlen(path); cut; cut = strrchr(path, '/')) {
            *cut = 0;
            char folder[PATH_MAX];
            snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, *list ? controller : "",
                     path);
            least = lesser(least, limit_in(folder, !*list));
        }
    }
    return least;
}

static uint64_t cpus_in(const char *folder, bool version2)
{
    uint64_t quota = read_number(folder, version2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (quota == NO_LIMIT)
        return NO_LIMIT;
    uint64_t period = read_number(folder, version2 ? "cpu.max" : "cpu.cfs_period_us", version2);
    return period == NO_LIMIT ? NO_LIMIT : (quota - 1) / period + 1;
}

unsigned machine_cpus(const char *root)
{
    cpu_set_t set;
    long cpus = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set)
                                                            : sysconf(_SC_NPROCESSORS_ONLN);
    if (cpus <= 1)
        return 1;
    return (unsigned)lesser((uint64_t)cpus, group_limit(root, "cpu", cpus_in));
}

static uint64_t memory_in(const char *folder, bool version2)
{
    if (!version2)
        return read_number(folder, "memory.limit_in_bytes", 0);
    return lesser(read_number(folder, "memory.max", 0), read_number(folder, "memory.high", 0));
}

uint64_t machine_physical_memory(void)
{
    return (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
}

/* Returns the size in bytes that /proc/meminfo gives for the label, or else `otherwise`. */
static uint64_t read_meminfo(const char *root, const char *label, uint64_t otherwise)
{
    char text[4096];
    read_small(root, "proc/meminfo", text, sizeof text);
    const char *line = strstr(text, label);
    return line ? strtoull(line + strlen(label), NULL, 10) * 1024 : otherwise;
}

uint64_t machine_memory(const char *root)
{
    uint64_t available = read_meminfo(root, "MemAvailable:", machine_physical_memory() / 2);
    /* A group's limit covers its other processes and its page cache too. */
    return lesser(available, group_limit(root, "memory", memory_in) / 3 * 2);
}

static uint64_t read_reserve(const char *root, const char *name)
{
    uint64_t kib = read_number(root, name, 0);
    return kib == NO_LIMIT ? 0 : kib * 1024;
}

uint64_t machine_commit_room(const char *root)
{
    enum { NEVER_OVERCOMMIT = 2 };
    if (read_number(root, "proc/sys/vm/overcommit_memory", 0) != NEVER_OVERCOMMIT)
        return NO_LIMIT;
    uint64_t limit = read_meminfo(root, "CommitLimit:", NO_LIMIT);
    /* The kernel holds back at most these two reserves: less from root, or from a small process. */
    uint64_t taken = read_meminfo(root, "Committed_AS:", 0) +
                     read_reserve(root, "proc/sys/vm/admin_reserve_kbytes") +
                     read_reserve(root, "proc/sys/vm/user_reserve_kbytes");
    return limit - lesser(taken, limit);
}

static uint64_t resource_limit(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur
                                                                               : NO_LIMIT;
}

uint64_t machine_address_space(void)
{
    return lesser(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
}

bool machine_has_descriptors(size_t count)
{
    uint64_t limit = lesser(resource_limit(RLIMIT_NOFILE), INT_MAX);
    /* The highest descriptors are the most likely to be free, so they are tried first. */
    for (int fd = (int)limit - 1; fd >= 0 && count > 0; fd--)
        count -= fcntl(fd, F_GETFD) < 0;
    return count == 0;
}
