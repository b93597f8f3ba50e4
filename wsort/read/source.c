#include "read/source.h"

#include "base/io.h"
#include "base/size.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* For a smaller file, one plain read costs less than setting up io_uring. */
#define LEAST_RANGED (64 * KIB)

bool path_is_standard(const char *path)
{
    return strcmp(path, "-") == 0;
}

const char *path_name(const struct options *options, const char *path)
{
    return path_is_standard(path) && !options->as_sort ? "standard input" : path;
}

bool path_status(struct job *job, const char *path, struct stat *status)
{
    int result = path_is_standard(path) ? fstat(STDIN_FILENO, status) : stat(path, status);
    return result == 0 || job_fail_errno(job, path_name(job->options, path), errno);
}

static int why_unreadable(const char *path, const struct stat *status)
{
    if (path_is_standard(path)) {
        int flags = fcntl(STDIN_FILENO, F_GETFL);
        if (flags >= 0 && (flags & O_PATH || (flags & O_ACCMODE) == O_WRONLY))
            return EBADF;
    } else if (S_ISSOCK(status->st_mode)) {
        return ENXIO;
    } else if (faccessat(AT_FDCWD, path, R_OK, AT_EACCESS) != 0 && errno == EACCES) {
        return EACCES;
    }
    return S_ISDIR(status->st_mode) ? EISDIR : 0;
}

bool path_check(struct job *job, const char *path, struct stat *status)
{
    if (!path_status(job, path, status))
        return false;
    int error = why_unreadable(path, status);
    return !error || job_fail_errno(job, path_name(job->options, path), error);
}

/* Files of /proc, /sys and some network file systems do not end where stat says. */
static bool ends_at(int fd, uint64_t end)
{
    char last[2];
    return read_at(fd, last, sizeof last, end - 1) == 1;
}

bool source_open(struct job *job, struct source *source, const char *path)
{
    *source =
        (struct source){.name = path_name(job->options, path), .standard = path_is_standard(path)};
    do
        source->fd = source->standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    while (source->fd < 0 && errno == EINTR);
    if (source->fd < 0 || fstat(source->fd, &source->status) != 0)
        return job_fail_errno(job, source->name, errno);
    if (!S_ISREG(source->status.st_mode)) {
        if (job->input_bytes >= SMALL_INPUT)
            enlarge_pipe(source->fd);
        return true;
    }
    off_t position = lseek(source->fd, 0, SEEK_CUR);
    source->start = (uint64_t)position;
    source->end = (uint64_t)source->status.st_size;
    source->ranged = position >= 0 && source->end >= source->start + LEAST_RANGED &&
                     ends_at(source->fd, source->end);
    return true;
}

bool file_has_changed(const struct stat *then, const struct stat *now)
{
    return now->st_dev != then->st_dev || now->st_ino != then->st_ino ||
           now->st_size != then->st_size || now->st_mtim.tv_sec != then->st_mtim.tv_sec ||
           now->st_mtim.tv_nsec != then->st_mtim.tv_nsec;
}

bool source_fail_changed(struct job *job, const struct source *source)
{
    return job_fail(job, source->name, "file changed while it was being read");
}

bool source_finish(struct job *job, struct source *source)
{
    const struct stat *then = &source->status;
    if (!S_ISREG(then->st_mode) || (!source->ranged && may_be_virtual(then)))
        return true;
    struct stat now;
    /* The position matters to whoever shares standard input with us. */
    if (fstat(source->fd, &now) != 0 ||
        (source->ranged && lseek(source->fd, (off_t)source->end, SEEK_SET) < 0))
        return job_fail_errno(job, source->name, errno);
    /* Scripts count on sort to read a log that is being written. Only -o onto it would lose lines.
     */
    if (job->options->as_sort && source->name != job->in_place.name)
        return true;
    return !file_has_changed(then, &now) || source_fail_changed(job, source);
}

void source_close(struct source *source)
{
    if (!source->standard && source->fd >= 0)
        close(source->fd);
    source->fd = -1;
}
