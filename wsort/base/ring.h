/* One read or write of a file at a time, in the background: by io_uring, or by plain calls where
 * the kernel refuses that. */
#ifndef WSORT_RING_H
#define WSORT_RING_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#ifdef HAVE_LIBURING
#include <liburing.h>
#endif

struct transfer {
    enum { RING_READ, RING_WRITE } direction;
    int fd;
    char *buffer;
    size_t size;
    uint64_t offset;
};

/* A zeroed struct is ready for use. Each ring belongs to one thread. */
struct ring {
    enum { RING_UNTRIED, RING_READY, RING_REFUSED } state;
    bool submitted;
    struct transfer transfer;
#ifdef HAVE_LIBURING
    struct io_uring uring;
#endif
};

void ring_begin(struct ring *ring, struct transfer transfer);

/* Waits for the transfer. Returns its size, or less at the end of the file, or a negative errno. */
ssize_t ring_finish(struct ring *ring);

void ring_close(struct ring *ring);

#endif
