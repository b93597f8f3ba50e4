/* Files without a name, which the kernel removes however the process ends. */
#ifndef WSORT_TEMPORARY_H
#define WSORT_TEMPORARY_H

/* Opens one in the folder, for reading and writing. Returns its descriptor or a negative errno. */
int temporary_open(const char *folder);

#endif
