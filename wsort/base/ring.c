#include "base/ring.h"

#include "base/io.h"
#include "base/machine.h"

#include <errno.h>

#ifdef HAVE_LIBURING

void ring_close(struct ring *ring)
{
    if (ring->state == RING_READY)
        io_uring_queue_exit(&ring->uring);
    ring->state = RING_REFUSED;
}

/* A ring takes a descriptor, and must leave enough for the files. */
enum { DESCRIPTORS_LEFT = 16 };

static bool submit(struct ring *ring)
{
    if (ring->state == RING_UNTRIED) {
        bool granted = machine_has_descriptors(DESCRIPTORS_LEFT) &&
                       io_uring_queue_init(1, &ring->uring, 0) == 0;
        ring->state = granted ? RING_READY : RING_REFUSED;
    }
    if (ring->state != RING_READY)
        return false;
    const struct transfer *transfer = &ring->transfer;
    io_uring_prep_rw(transfer->direction == RING_READ ? IORING_OP_READ : IORING_OP_WRITE,
                     io_uring_get_sqe(&ring->uring), transfer->fd, transfer->buffer,
                     (unsigned)transfer->size, transfer->offset);
    if (io_uring_submit(&ring->uring) == 1)
        return true;
    ring_close(ring);
    return false;
}

/* Returns whether a request failed for want of support or of a kernel thread, and not for a fault
 * of the file. Only then may it be made again: NFS reports a failed write once, to a later call,
 * and would let the repeat succeed. */
static bool was_not_attempted(int error)
{
    return error == EINVAL || error == EOPNOTSUPP || error == ENOSYS || error == EAGAIN ||
           error == EINTR || error == ECANCELED;
}

/* Returns the number of bytes transferred, or a negative errno. The caller transfers any remainder
 * with a plain system call. */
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
    if (result >= 0 || !was_not_attempted(-result))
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

void ring_begin(struct ring *ring, struct transfer transfer)
{
    ring->transfer = transfer;
    ring->submitted = submit(ring);
}

ssize_t ring_finish(struct ring *ring)
{
    ssize_t done = ring->submitted ? collect(ring) : 0;
    if (done < 0)
        return done;
    struct transfer rest = ring->transfer;
    rest.buffer += done;
    rest.size -= (size_t)done;
    rest.offset += (size_t)done;
    ssize_t more = rest.direction == RING_READ
                       ? read_at(rest.fd, rest.buffer, rest.size, rest.offset)
                       : write_at(rest.fd, rest.buffer, rest.size, rest.offset);
    return more < 0 ? more : done + more;
}
