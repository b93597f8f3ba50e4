/* How much of the machine this process may use. */
#ifndef WSORT_MACHINE_H
#define WSORT_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The CPUs of its affinity mask, or fewer under a control group's quota. `root` is "" but in tests,
 * which give a folder that stands for the root of the file system. */
unsigned machine_cpus(const char *root);

/* The memory that is available, or less under a control group's limit. */
uint64_t machine_memory(const char *root);

uint64_t machine_physical_memory(void);

/* What more the kernel would commit to this process under vm.overcommit_memory=2. UINT64_MAX in the
 * other modes, which keep no such account. */
uint64_t machine_commit_room(const char *root);

/* The lower of `ulimit -v` and `ulimit -d`. */
uint64_t machine_address_space(void);

/* Whether it can open so many more files. */
bool machine_has_descriptors(size_t count);

#endif
