/* Ways for a process to stop holding a file open. */
#ifndef WSORT_DESCRIPTORS_H
#define WSORT_DESCRIPTORS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>

enum { MOST_SENT_DESCRIPTORS = 2 };

bool descriptor_is_of(int fd, const struct stat *file);

/* Closes every descriptor of the file but `kept`, inherited ones too. Each becomes a duplicate of
 * `stand_in`, so that no file opened later is taken for, say, standard error. Returns whether any
 * was open for writing. */
bool descriptors_close_others(const struct stat *file, int kept, int stand_in);

/* Moves the descriptors into a socket, and returns that. Their files stay open, but a child that
 * receives them is their only holder. On failure, returns -1 and leaves them as they are. */
int descriptors_send(const int *fds, size_t count);

/* Receives the descriptors from that socket, under new numbers. Returns 0 or an errno. */
int descriptors_receive(int socket, int *fds, size_t count);

#endif
