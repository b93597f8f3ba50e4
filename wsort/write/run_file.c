#include "write/run_file.h"

#include "base/checksum.h"
#include "base/size.h"
#include "base/temporary.h"

#include <errno.h>
#include <unistd.h>

/* This header precedes each word in the file. */
struct header {
    uint64_t size, copies, checksum;
};

/* A network file system may lose a write that it accepted. */
static uint64_t checksum_of(struct word word, uint64_t copies)
{
    return checksum(word.text, word.size) + copies;
}

static bool fail(const struct run_file *run, const char *verb, int error)
{
    return job_fail(run->buffer.job, run->folder, "cannot %s a temporary file: %s", verb,
                    strerror(error));
}

bool run_file_open(struct run_file *run, struct job *job)
{
    if (!spill_files_open(job))
        return false;
    const char *folder = job->spill.files[spill_files_reserve(job, 0).file].folder;
    *run = (struct run_file){.folder = folder, .buffer = {job, .usual = 4 * KIB}};
    int fd = temporary_open(run->folder);
    if (fd < 0)
        return fail(run, "create", -fd);
    run->file = fdopen(fd, "w+");
    if (!run->file) {
        fail(run, "create", errno);
        close(fd);
    }
    return run->file != NULL;
}

bool run_file_write(struct run_file *run, struct word word, uint64_t copies)
{
    struct header header = {word.size, copies, checksum_of(word, copies)};
    run->unread++;
    run->longest = size_max(run->longest, word.size);
    return (fwrite(&header, sizeof header, 1, run->file) == 1 &&
            fwrite(word.text, word.size, 1, run->file) == 1) ||
           fail(run, "write", errno);
}

bool run_file_rewind(struct run_file *run)
{
    return fseeko(run->file, 0, SEEK_SET) == 0 || fail(run, "write", errno);
}

static bool read_exactly(struct run_file *run, void *to, size_t size)
{
    return fread(to, size, 1, run->file) == 1 || fail(run, "read", ferror(run->file) ? errno : EIO);
}

bool run_file_read(struct run_file *run)
{
    struct header header;
    if (run->unread == 0 || !read_exactly(run, &header, sizeof header))
        return false;
    if (header.size > run->longest)
        return fail(run, "read", EIO);
    size_t size = (size_t)header.size;
    if (!buffer_reserve(&run->buffer, size) || !read_exactly(run, run->buffer.text, size))
        return false;
    run->word = (struct word){run->buffer.text, size};
    run->copies = header.copies;
    run->unread--;
    return header.checksum == checksum_of(run->word, run->copies) || fail(run, "read", EIO);
}

void run_file_close(struct run_file *run)
{
    (void)fclose(run->file);
    run->file = NULL;
    buffer_free(&run->buffer);
}
