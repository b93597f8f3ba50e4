#include "write/descriptors.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* This is the default of fs.nr_open. Containers may allow a billion descriptors, which are too many
 * to try. */
enum { MOST_TRIED = 1 << 20 };

bool descriptor_is_of(int fd, const struct stat *file)
{
    struct stat status;
    return fstat(fd, &status) == 0 && status.st_dev == file->st_dev &&
           status.st_ino == file->st_ino;
}

/* Returns whether it was such a descriptor, and open for writing. */
static bool close_if_other(int fd, const struct stat *file, int kept, int stand_in)
{
    if (fd == kept || !descriptor_is_of(fd, file))
        return false;
    int access = fcntl(fd, F_GETFL) & (O_WRONLY | O_RDWR);
    if (dup2(stand_in, fd) < 0)
        close(fd);
    return access != 0;
}

/* Returns whether /proc listed all descriptors. */
static bool close_listed(const struct stat *file, int kept, int stand_in, bool *any_writable)
{
    DIR *list = opendir("/proc/self/fd");
    if (!list)
        return false;
    for (const struct dirent *entry; errno = 0, (entry = readdir(list));)
        if (entry->d_name[0] != '.')
            *any_writable |=
                close_if_other((int)strtol(entry->d_name, NULL, 10), file, kept, stand_in);
    bool complete = errno == 0;
    closedir(list);
    return complete;
}

bool descriptors_close_others(const struct stat *file, int kept, int stand_in)
{
    bool any_writable = false;
    if (close_listed(file, kept, stand_in, &any_writable))
        return any_writable;
    long limit = sysconf(_SC_OPEN_MAX);
    for (int fd = 0; fd < limit && fd < MOST_TRIED; fd++)
        any_writable |= close_if_other(fd, file, kept, stand_in);
    return any_writable;
}

/* A datagram whose control part is room for the descriptors. It has one byte of data, since qemu
 * sends nothing without any. */
struct datagram {
    struct msghdr header;
    struct iovec data;
    char byte;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(MOST_SENT_DESCRIPTORS * sizeof(int))];
};

static struct cmsghdr *datagram_start(struct datagram *datagram, size_t count)
{
    *datagram = (struct datagram){.data = {&datagram->byte, 1},
                                  .header = {.msg_iov = &datagram->data,
                                             .msg_iovlen = 1,
                                             .msg_control = datagram->control,
                                             .msg_controllen = CMSG_SPACE(count * sizeof(int))}};
    return (struct cmsghdr *)datagram->control;
}

int descriptors_send(const int *fds, size_t count)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends) != 0)
        return -1;
    struct datagram datagram;
    struct cmsghdr *rights = datagram_start(&datagram, count);
    rights->cmsg_len = CMSG_LEN(count * sizeof *fds);
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(rights), fds, count * sizeof *fds);
    bool sent = sendmsg(ends[0], &datagram.header, 0) == 1;
    close(ends[0]);
    if (!sent) {
        close(ends[1]);
        return -1;
    }
    for (size_t i = 0; i < count; i++)
        close(fds[i]);
    return ends[1];
}

int descriptors_receive(int socket, int *fds, size_t count)
{
    struct datagram datagram;
    struct cmsghdr *rights = datagram_start(&datagram, count);
    if (recvmsg(socket, &datagram.header, MSG_CMSG_CLOEXEC) < 0)
        return errno;
    /* The kernel leaves out those for which the process has no room. */
    if (rights->cmsg_len != CMSG_LEN(count * sizeof *fds))
        return EMFILE;
    memcpy(fds, CMSG_DATA(rights), count * sizeof *fds);
    return 0;
}
