/* Files without a name, which the kernel removes however the process ends. */
#ifndef WSORT_TEMPORARY_H
#define WSORT_TEMPORARY_H

#include <sys/types.h>

/* Opens one in the folder, for reading and writing. Returns its descriptor or a negative errno,
 * which is -EOPNOTSUPP if the file system cannot hold such a file. */
int temporary_open(const char *folder);

/* Does the same in a folder given by descriptor. `mode` is as for open(2), and matters once linkat
 * gives the file a name. */
int temporary_open_in(int folder, mode_t mode);

/* A hidden, random name, for the instant in which such a file must have one. */
struct temporary_name {
    char text[sizeof ".wsort-0123456789abcdef"];
};

struct temporary_name temporary_name(void);

#endif
