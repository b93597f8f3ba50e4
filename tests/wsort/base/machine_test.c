/* The limits of control groups and of overcommit, read from a folder that stands for the root. */
#include "base/machine.h"
#include "base/size.h"
#include "job/budget.h"
#include "support/run.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <sched.h>
#include <stdio.h>

/* Runs shell commands in a new root, where `put TEXT PATH` makes a file. */
static const char *make_root(const char *commands)
{
    const char *script =
        "rm -rf proc sys; put() { mkdir -p \"${2%/*}\" && echo \"$1\" >>\"$2\"; }; eval \"$0\"";
    struct outcome made = run_program("sh", (struct run){.args = {"-ec", script, commands}});
    cr_assert_eq(made.status, 0, "%s", made.err.data);
    outcome_free(&made);
    return scratch_folder();
}

Test(machine, a_quota_limits_the_cpus)
{
    static const struct {
        const char *files;
        unsigned most;
    } groups[] = {
        {"true", CPU_SETSIZE},
        {"put 0::/a proc/self/cgroup; put 'max 100000' sys/fs/cgroup/a/cpu.max", CPU_SETSIZE},
        {"put 0::/a proc/self/cgroup; put '50000 100000' sys/fs/cgroup/a/cpu.max", 1},
        {"put 0::/a proc/self/cgroup; put '100001 100000' sys/fs/cgroup/a/cpu.max", 2},
        {"put 0::/a/b proc/self/cgroup; put '100000 100000' sys/fs/cgroup/cpu.max", 1},
        {"put 3:cpuset:/ proc/self/cgroup; put 2:cpu,cpuacct:/a proc/self/cgroup;"
         "put 900 sys/fs/cgroup/cpu/a/cpu.cfs_quota_us; put 1000 "
         "sys/fs/cgroup/cpu/a/cpu.cfs_period_us",
         1},
        {"put 2:cpu:/ proc/self/cgroup; put -1 sys/fs/cgroup/cpu/cpu.cfs_quota_us", CPU_SETSIZE},
    };
    cpu_set_t set;
    cr_assert_eq(sched_getaffinity(0, sizeof set, &set), 0);
    unsigned allowed = (unsigned)CPU_COUNT(&set);
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        cr_expect_eq(machine_cpus(make_root(groups[i].files)),
                     groups[i].most < allowed ? groups[i].most : allowed, "%s", groups[i].files);
}

Test(machine, a_group_limits_the_memory)
{
    static const struct {
        const char *files;
        uint64_t bytes; /* what is available, or two thirds of the lowest limit */
    } groups[] = {
        {"true", 9216000},
        {"put 0::/a proc/self/cgroup; put max sys/fs/cgroup/a/memory.max", 9216000},
        {"put 0::/a proc/self/cgroup; put 90000000 sys/fs/cgroup/a/memory.max", 9216000},
        {"put 0::/a proc/self/cgroup; put 3000 sys/fs/cgroup/a/memory.max", 2000},
        {"put 0::/a/b proc/self/cgroup; put 3000 sys/fs/cgroup/a/memory.high", 2000},
        {"put 4:memory:/a proc/self/cgroup; put 3000 sys/fs/cgroup/memory/a/memory.limit_in_bytes",
         2000},
    };
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++) {
        char files[200];
        snprintf(files, sizeof files, "put 'MemAvailable: 9000 kB' proc/meminfo; %s",
                 groups[i].files);
        cr_expect_eq(machine_memory(make_root(files)), groups[i].bytes, "%s", groups[i].files);
    }
}

/* A machine with 4 GiB available, a CommitLimit of 1,000 MiB, and reserves of 8 and 60 MiB. The
 * lines on commitment lie deep in /proc/meminfo. */
static const char *make_committed_root(int mode, int committed_mib)
{
    char files[500];
    snprintf(files, sizeof files,
             "put 'MemAvailable: 4194304 kB' proc/meminfo; seq 400 >>proc/meminfo;"
             "put 'CommitLimit: 1024000 kB' proc/meminfo; put 'Committed_AS: %d kB' proc/meminfo;"
             "put %d proc/sys/vm/overcommit_memory; put 8192 proc/sys/vm/admin_reserve_kbytes;"
             "put 61440 proc/sys/vm/user_reserve_kbytes",
             committed_mib * 1024, mode);
    return make_root(files);
}

Test(machine, only_strict_overcommit_limits_what_is_committed)
{
    cr_expect_eq(machine_commit_room(make_root("true")), UINT64_MAX);
    cr_expect_eq(machine_commit_room(make_committed_root(0, 400)), UINT64_MAX);
    cr_expect_eq(machine_commit_room(make_committed_root(1, 400)), UINT64_MAX);
    cr_expect_eq(machine_commit_room(make_committed_root(2, 400)), 532 * MIB);
    cr_expect_eq(machine_commit_room(make_committed_root(2, 2000)), 0);
}

Test(machine, strict_overcommit_bounds_any_budget)
{
    static const struct {
        int mode, committed;
        size_t asked, budget; /* all in MiB */
    } cases[] = {{2, 400, 0, 200},
                 {2, 400, 900, 200},
                 {2, 400, 50, 50},
                 {2, 990, 900, 8},
                 {0, 990, 900, 900}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct options options = {.budget = cases[i].asked * MIB};
        const char *root = make_committed_root(cases[i].mode, cases[i].committed);
        cr_expect_eq(budget_choose(&options, false, root), cases[i].budget * MIB, "case %zu", i);
    }
}
