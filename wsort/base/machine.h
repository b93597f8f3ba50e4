/* How much of the machine this process may use. */
#ifndef WSORT_MACHINE_H
#define WSORT_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns the number of CPUs in the affinity mask, or fewer under a control group's quota. Here and
 * below, `root` is put before the paths of /proc and /sys. It is "" except in tests. */
unsigned machine_cpus(const char *root);

/* Returns the bytes of available memory, or fewer under a control group's limit. */
uint64_t machine_memory(const char *root);

uint64_t machine_physical_memory(void);

/* Returns how many more bytes the kernel would commit to this process under vm.overcommit_memory=2.
 * The other modes set no such limit, and give UINT64_MAX. */
uint64_t machine_commit_room(const char *root);

/* Returns the lower of `ulimit -v` and `ulimit -d`, in bytes. */
uint64_t machine_address_space(void);

/* Returns whether the process can open `count` more files. */
bool machine_has_descriptors(size_t count);

#endif
