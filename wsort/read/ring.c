#include "read/ring.h"

#include "io.h"

#include <errno.h>

#ifdef HAVE_LIBURING

void ring_close(struct ring *ring)
{
    if (ring->state == RING_READY)
        io_uring_queue_exit(&ring->uring);
    ring->state = RING_REFUSED;
}

static bool submit(struct ring *ring)
{
    if (ring->state == RING_UNTRIED)
        ring->state = io_uring_queue_init(1, &ring->uring, 0) == 0 ? RING_READY : RING_REFUSED;
    if (ring->state != RING_READY)
        return false;
    io_uring_prep_read(io_uring_get_sqe(&ring->uring), ring->fd, ring->buffer, (unsigned)ring->size,
                       ring->offset);
    if (io_uring_submit(&ring->uring) == 1)
        return true;
    ring_close(ring);
    return false;
}

/* Returns the bytes read. A failed request counts as none, for pread to retry or to explain. If
 * the wait itself fails, the buffer is still the kernel's, and the result is a negative errno. */
static ssize_t collect(struct ring *ring)
{
    struct io_uring_cqe *completion;
    int error;
    do
        error = io_uring_wait_cqe(&ring->uring, &completion);
    while (error == -EINTR || error == -EAGAIN);
    if (error)
        return error;
    int result = completion->res;
    io_uring_cqe_seen(&ring->uring, completion);
    if (result >= 0)
        return result;
    ring_close(ring);
    return 0;
}

#else

void ring_close(struct ring *ring)
{
    ring->state = RING_REFUSED;
}

static bool submit(struct ring *ring)
{
    ring_close(ring);
    return false;
}

static ssize_t collect(struct ring *ring)
{
    ring_close(ring);
    return 0;
}

#endif

void ring_begin_read(struct ring *ring, int fd, char *buffer, size_t size, uint64_t offset)
{
    ring->fd = fd;
    ring->buffer = buffer;
    ring->size = size;
    ring->offset = offset;
    ring->submitted = submit(ring);
}

ssize_t ring_finish(struct ring *ring)
{
    ssize_t done = ring->submitted ? collect(ring) : 0;
    if (done < 0)
        return done;
    ssize_t rest = read_at(ring->fd, ring->buffer + done, ring->size - (size_t)done,
                           ring->offset + (size_t)done);
    return rest < 0 ? rest : done + rest;
}
