#include "base/io.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <unistd.h>

/* Returns whether a failed call should be repeated. After EAGAIN it first waits until the
 * descriptor is ready. */
static bool try_again(int fd, short event)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    return poll(&(struct pollfd){.fd = fd, .events = event}, 1, -1) >= 0 || errno == EINTR;
}

/* A negative offset reads on from the file's position. */
static ssize_t read_fully(int fd, char *buffer, size_t size, off_t offset)
{
    size_t done = 0;
    while (done < size) {
        ssize_t got = offset < 0 ? read(fd, buffer + done, size - done)
                                 : pread(fd, buffer + done, size - done, offset + (off_t)done);
        if (got == 0)
            break;
        if (got > 0)
            done += (size_t)got;
        else if (!try_again(fd, POLLIN))
            return -errno;
    }
    return (ssize_t)done;
}

ssize_t read_at(int fd, char *buffer, size_t size, uint64_t offset)
{
    return read_fully(fd, buffer, size, (off_t)offset);
}

ssize_t read_on(int fd, char *buffer, size_t size)
{
    return read_fully(fd, buffer, size, -1);
}

static ssize_t write_fully(int fd, const char *text, size_t size, off_t offset)
{
    size_t done = 0;
    while (done < size) {
        ssize_t put = offset < 0 ? write(fd, text + done, size - done)
                                 : pwrite(fd, text + done, size - done, offset + (off_t)done);
        if (put == 0)
            return -ENOSPC;
        if (put > 0)
            done += (size_t)put;
        else if (!try_again(fd, POLLOUT))
            return -errno;
    }
    return (ssize_t)done;
}

ssize_t write_at(int fd, const char *text, size_t size, uint64_t offset)
{
    return write_fully(fd, text, size, (off_t)offset);
}

ssize_t write_on(int fd, const char *text, size_t size)
{
    return write_fully(fd, text, size, -1);
}

void enlarge_pipe(int fd)
{
    /* This is the largest pipe that Linux grants an unprivileged user by default. */
    const int wide = 1 << 20;
    int size = fcntl(fd, F_GETPIPE_SZ);
    if (size > 0 && size < wide)
        fcntl(fd, F_SETPIPE_SZ, wide);
}
