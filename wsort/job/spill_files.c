#include "job/spill_files.h"

#include "base/machine.h"
#include "base/message.h"
#include "base/system.h"
#include "base/temporary.h"
#include "job/job.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

/* A second file is optional, and must leave descriptors for the inputs. */
enum { DESCRIPTORS_LEFT = 16 };

bool spill_file_fail(struct job *job, const struct spill_file *file, const char *verb,
                     ssize_t result)
{
    return job_fail(job, file->folder, "cannot %s a temporary file: %s", verb,
                    strerror((int)-result));
}

bool spill_file_fail_damaged(struct job *job, const struct spill_file *file)
{
    /* If the kernel failed to write the pages back, it still knows why. */
    if (fdatasync(file->fd) != 0 && errno != EINVAL)
        return spill_file_fail(job, file, "write", -errno);
    return job_fail(job, file->folder,
                    "a temporary file is damaged: it does not hold what was written to it");
}

static void examine_file_system(struct spill_file *file)
{
    struct statfs system;
    file->room = UINT64_MAX;
    if (fstatfs(file->fd, &system) != 0)
        return;
    uint32_t type = (uint32_t)system.f_type;
    file->in_memory = type == TMPFS_MAGIC || type == RAMFS_MAGIC;
    if (system.f_blocks > 0) /* A file system without a fixed size reports no blocks. */
        file->room = (uint64_t)system.f_bavail * (uint64_t)system.f_frsize / 16 * 15;
}

/* The folders are opened last to first, so that the last is preferred if not all can be used. */
static bool open_all(struct job *job)
{
    struct spill_files *spill = &job->spill;
    struct spill_file refused[TEMPORARY_FOLDERS_MOST] = {0};
    size_t refusals = 0;
    for (size_t i = job->options->temporary_count; i-- > 0;) {
        struct spill_file file = {.folder = job->options->temporary_folders[i], .fd = -EMFILE};
        if (spill->count == 0 || machine_has_descriptors(DESCRIPTORS_LEFT))
            file.fd = temporary_open(file.folder);
        if (file.fd < 0) {
            refused[refusals++] = file;
            continue;
        }
        examine_file_system(&file);
        spill->files[spill->count++] = file;
    }
    if (spill->count == 0)
        return spill_file_fail(job, &refused[0], "create", refused[0].fd);
    while (refusals-- > 0)
        message_note(refused[refusals].folder, 0,
                     "note: cannot create a temporary file: %s; spilling to the other folders",
                     strerror(-refused[refusals].fd));
    return true;
}

bool spill_files_open(struct job *job)
{
    pthread_mutex_lock(&job->spill.lock);
    bool opened = job->spill.count > 0 || open_all(job);
    pthread_mutex_unlock(&job->spill.lock);
    return opened;
}

/* Picks the next file with room, round robin. If none has room, it picks the first anyway. */
static size_t choose_file(struct spill_files *spill, uint64_t size)
{
    for (size_t tries = 0; tries < spill->count; tries++) {
        size_t index = spill->turn;
        spill->turn = (index + 1) % spill->count;
        if (spill->files[index].size + size <= spill->files[index].room)
            return index;
    }
    return 0;
}

struct extent spill_files_reserve(struct job *job, uint64_t size)
{
    struct spill_files *spill = &job->spill;
    pthread_mutex_lock(&spill->lock);
    size_t index = choose_file(spill, size);
    struct spill_file *file = &spill->files[index];
    struct extent extent = {index, file->size, size, size};
    file->size += size;
    if (file->in_memory && !spill->noted_memory) {
        spill->noted_memory = true;
        message_note(file->folder, 0,
                     "note: this folder is in memory, so spilling to it saves none; "
                     "name one on a disk with -T");
    }
    pthread_mutex_unlock(&spill->lock);
    return extent;
}

struct spill_mark spill_files_mark(const struct job *job)
{
    struct spill_mark mark = {{0}};
    for (size_t i = 0; i < job->spill.count; i++)
        mark.sizes[i] = job->spill.files[i].size;
    return mark;
}

/* A file that cannot be cut keeps its size, or a lost write could show what was there before. */
void spill_files_rewind(struct job *job, const struct spill_mark *mark)
{
    for (size_t i = 0; i < job->spill.count; i++) {
        struct spill_file *file = &job->spill.files[i];
        if (file->size > mark->sizes[i] && ftruncate(file->fd, (off_t)mark->sizes[i]) == 0)
            file->size = mark->sizes[i];
    }
}

/* Closing any descriptor of a file makes a network file system send its pages and report on them.
 * Unlike fdatasync, it does not make a local one write pages that may never need to reach a disk.
 */
static bool flush(int fd)
{
    int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    return copy < 0 ? fdatasync(fd) == 0 : close(copy) == 0 || errno == EINTR;
}

bool spill_files_flush(struct job *job)
{
    for (size_t i = 0; i < job->spill.count; i++)
        if (!flush(job->spill.files[i].fd))
            return spill_file_fail(job, &job->spill.files[i], "write", -errno);
    return true;
}
