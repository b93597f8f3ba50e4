/* System calls that carry on through short counts, EINTR and non-blocking descriptors. */
#ifndef WSORT_IO_H
#define WSORT_IO_H

#include <stdint.h>
#include <sys/types.h>

/* These return `size`, or less at the end of the file, or a negative errno. */
ssize_t read_at(int fd, char *buffer, size_t size, uint64_t offset);
ssize_t read_on(int fd, char *buffer, size_t size);

/* These return `size` or a negative errno. */
ssize_t write_at(int fd, const char *text, size_t size, uint64_t offset);
ssize_t write_on(int fd, const char *text, size_t size);

/* Lets a pipe hold more, so that its two ends wait less for each other. It does nothing to other
 * files. */
void enlarge_pipe(int fd);

#endif
