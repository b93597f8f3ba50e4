/* How much of the machine this process may use. */
#ifndef WSORT_MACHINE_H
#define WSORT_MACHINE_H

/* The CPUs of its affinity mask, or fewer under a control group's quota. `root` is "" but in tests,
 * which give a folder that stands for the root of the file system. */
unsigned machine_cpus(const char *root);

#endif
