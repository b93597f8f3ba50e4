#include "base/temporary.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define PRIVATE (S_IRUSR | S_IWUSR)

struct temporary_name temporary_name(void)
{
    uint64_t bits;
    if (getrandom(&bits, sizeof bits, GRND_NONBLOCK) != sizeof bits) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        bits = (uint64_t)getpid() << 40 ^ (uint64_t)now.tv_sec << 30 ^ (uint64_t)now.tv_nsec;
    }
    struct temporary_name name;
    snprintf(name.text, sizeof name.text, ".wsort-%016" PRIx64, bits);
    return name;
}

/* The mode matters here too: NFS only renames an open file that is unlinked, to .nfsXXXX, and so
 * linkat can still name it. */
static int create_and_unlink(int base, const char *folder, mode_t mode)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", folder, temporary_name().text) >= PATH_MAX)
        return -ENAMETOOLONG;

    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int fd = openat(base, path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    int result = fd >= 0 && unlinkat(base, path, 0) == 0 ? fd : -errno;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (result < 0 && fd >= 0)
        close(fd);
    return result;
}

static int open_nameless(int base, const char *folder, mode_t mode)
{
    int fd = TEMP_FAILURE_RETRY(openat(base, folder, O_TMPFILE | O_RDWR | O_CLOEXEC, mode));
    if (fd >= 0)
        return fd;
    /* A file system without O_TMPFILE gives EOPNOTSUPP, and a kernel without it EISDIR. */
    return errno == EOPNOTSUPP || errno == EISDIR ? create_and_unlink(base, folder, mode) : -errno;
}

int temporary_open(const char *folder)
{
    return open_nameless(AT_FDCWD, folder, PRIVATE);
}

int temporary_open_in(int folder, mode_t mode)
{
    return open_nameless(folder, ".", mode);
}
