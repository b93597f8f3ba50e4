/* One read of a file at a time, in the background: by io_uring, or by pread where that is refused.
 */
#ifndef WSORT_RING_H
#define WSORT_RING_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#ifdef HAVE_LIBURING
#include <liburing.h>
#endif

/* Zero is a ring that has not been used. It belongs to one thread. */
struct ring {
    enum { RING_UNTRIED, RING_READY, RING_REFUSED } state;
    bool submitted;
    int fd;
    char *buffer;
    size_t size;
    uint64_t offset;
#ifdef HAVE_LIBURING
    struct io_uring uring;
#endif
};

void ring_begin_read(struct ring *ring, int fd, char *buffer, size_t size, uint64_t offset);

/* Waits for the read. Returns as read_at does. After a failure the buffer must not be reused. */
ssize_t ring_finish(struct ring *ring);

void ring_close(struct ring *ring);

#endif
