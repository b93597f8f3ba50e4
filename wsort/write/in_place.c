#include "write/in_place.h"

#include "base/io.h"
#include "base/message.h"
#include "base/system.h"
#include "read/chunk.h"
#include "read/decoder.h"
#include "write/permissions.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

/* Returns a note on what the output will not keep of the way a file was saved, or NULL. */
static const char *describe_conversion(const struct options *options, struct format format)
{
    if (options->csv)
        return format.encoding == PLAIN_BYTES
                   ? NULL
                   : "turns its UTF-16 into UTF-8, without a byte-order mark";
    /* Whoever gives --crlf has asked for it. */
    bool returns = format.line_ends == ENDS_CR || (format.line_ends == ENDS_CRLF && !options->crlf);
    if (format.encoding != PLAIN_BYTES)
        return returns
                   ? "turns its UTF-16 into UTF-8, without a byte-order mark or carriage returns"
                   : "turns its UTF-16 into UTF-8, without a byte-order mark";
    if (format.mark_size > 0)
        return returns ? "drops its byte-order mark and carriage returns"
                       : "drops its byte-order mark";
    return returns ? "drops its carriage returns" : NULL;
}

static bool check_type(struct job *job, const struct target *target, const struct source *source)
{
    char head[HEAD_SIZE];
    ssize_t got = read_at(source->fd, head, sizeof head, 0);
    if (got < 0)
        return job_fail_errno(job, source->name, (int)-got);
    struct format format = recognise(job->options, head, (size_t)got);
    if (job->in_place.path)
        job->in_place.conversion = describe_conversion(job->options, format);
    const struct file_type *type = format.foreign;
    return !type || job_fail(job, target->name,
                             "not replaced, since it is an input that looks like %s; "
                             "give -o another name, or %s",
                             type->name, type->remedy);
}

static bool guard_input(struct job *job, const struct target *target, const char *path,
                        const struct stat *status)
{
    struct source source;
    if (!source_open(job, &source, path))
        return false;
    bool direct = target->old < 0;
    /* Appending loses no line. */
    if (!direct || !(fcntl(target->fd, F_GETFL) & O_APPEND))
        job->in_place = (struct in_place){path, source.name, source.start, .status = *status,
                                          .is_direct = direct};
    bool fit = job->options->as_sort || check_type(job, target, &source);
    source_close(&source);
    return fit;
}

bool in_place_prepare(struct job *job, const struct target *target)
{
    struct stat old;
    int fd = target->folder < 0 ? target->fd : target->old;
    if (fd < 0 || target->fd < 0)
        return true;
    if (fstat(fd, &old) != 0)
        return job_fail_errno(job, target->name, errno);
    for (size_t i = 0; S_ISREG(old.st_mode) && i < input_count(job->options); i++) {
        const char *path = input_path(job->options, i);
        struct stat status;
        if (!path_status(job, path, &status))
            return false;
        if (status.st_dev == old.st_dev && status.st_ino == old.st_ino)
            return guard_input(job, target, path, &status);
    }
    return true;
}

/* Refuses an input in which reading has found what the output would destroy. */
static bool check_content(struct job *job, const char *output)
{
    if (job->in_place.is_torn)
        return job_fail(job, output,
                        "not replaced, since it is an input with a quoted cell that spans lines; "
                        "give --csv to keep its row whole (with -t ' ' if spaces part the cells), "
                        "or --lines to sort the lines apart");
    return !job->in_place.is_mixed || job->options->as_sort ||
           job_fail(job, output,
                    "not replaced, since it is an input that seems to mix files saved in different "
                    "ways; "
                    "give -o another name, or convert or unpack each part first");
}

bool in_place_allow_writing(struct job *job, const char *output)
{
    if (!job->in_place.is_direct)
        return true;
    struct stat now;
    if (!path_status(job, job->in_place.path, &now))
        return false;
    if (file_has_changed(&job->in_place.status, &now))
        return target_fail_changed(job, output);
    /* A descriptor has no name beside which the dropped lines could be saved. */
    return check_content(job, output) &&
           (!job->in_place.has_overlong ||
            job_fail(job, output,
                     "not replaced, since it is an input that would lose its dropped lines; "
                     "give -o another name, or the file's own, which saves them"));
}

/* ---- Saving the dropped lines. The sort cut them short, so the input is read once more. */

enum { STEP = 4 * HEAD_SIZE };

struct line_saver {
    struct job *job;
    struct trimming trimming;
    int fd;
    char path[PATH_MAX + sizeof ".dropped.4294967295"];
    uint64_t lines;
    uint64_t header_lines; /* still to pass; none of them was dropped */
    bool within_line;      /* the text goes on with a line whose start has been saved */
    size_t size;
    char text[LINE_KEPT + STEP + 1];
};

static bool fail_to_save(const struct line_saver *saver, int error)
{
    return job_fail(saver->job, saver->job->options->output,
                    "not replaced, since its dropped lines cannot be saved beside it: %s",
                    strerror(error));
}

/* Takes the first of NAME.dropped, NAME.dropped.1 and so on that does not exist. */
static bool create_file(struct line_saver *saver)
{
    const char *output = saver->job->options->output;
    for (unsigned number = 0;; number++) {
        snprintf(saver->path, sizeof saver->path, "%s.dropped%s%.0u", output, number ? "." : "",
                 number);
        saver->fd = TEMP_FAILURE_RETRY(
            open(saver->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
        if (saver->fd >= 0 || errno != EEXIST)
            return saver->fd >= 0 || fail_to_save(saver, errno);
    }
}

/* Saves the overlong lines of the text. Only the tail of an unfinished line stays in the buffer. */
static bool save_text(struct line_saver *saver)
{
    char line_end = saver->job->options->line_end;
    char *saved = saver->text;
    const char *at = saver->text;
    const char *end = at + saver->size;
    for (;;) {
        const char *stop = memchr(at, line_end, (size_t)(end - at));
        if (!stop && end - at <= LINE_KEPT)
            break;
        /* Enough of an unfinished line stays behind for its carriage returns to be trimmed
         * later. */
        struct word line = {at, (size_t)((stop ? stop : end - MOST_TRIMMED) - at)};
        at += line.size + (stop != NULL);
        line = line_trim(line, (struct trimming){saver->within_line ? 0 : saver->trimming.marks,
                                                 stop ? saver->trimming.returns : 0});
        if (saver->header_lines > 0) {
            saver->header_lines -= stop != NULL;
            continue;
        }
        if (saver->within_line || line_is_overlong(line)) {
            saved = (char *)memmove(saved, line.text, line.size) + line.size;
            saver->lines += !saver->within_line;
            if (stop)
                *saved++ = line_end;
        }
        saver->within_line = !stop;
    }
    ssize_t result = write_on(saver->fd, saver->text, (size_t)(saved - saver->text));
    saver->size = (size_t)(end - at);
    memmove(saver->text, at, saver->size);
    return result >= 0 || fail_to_save(saver, (int)-result);
}

static bool copy_overlong(struct line_saver *saver, struct source *source)
{
    struct job *job = saver->job;
    struct decoder decoder;
    source->status = job->in_place.status; /* so that any change since the sort began shows */
    if (lseek(source->fd, (off_t)job->in_place.start, SEEK_SET) < 0)
        return job_fail_errno(job, source->name, errno);
    if (!decoder_open(&decoder, job, source))
        return false;
    saver->trimming = decoder_trimming(&decoder);
    do {
        ssize_t got = decoder_read(&decoder, saver->text + saver->size, STEP);
        if (got < 0)
            return false;
        saver->size += (size_t)got;
        if (decoder_is_done(&decoder))
            saver->text[saver->size++] = job->options->line_end;
        if (!save_text(saver))
            return false;
    } while (!decoder_is_done(&decoder));
    return source_finish(job, source);
}

static bool save_dropped(struct job *job, const struct target *target)
{
    struct line_saver saver = {.job = job, .header_lines = job->in_place.header_lines};
    struct source source;
    if (!source_open(job, &source, job->in_place.path) || !create_file(&saver))
        return false;
    permissions_protect(target->old, saver.fd);
    bool saved = copy_overlong(&saver, &source);
    source_close(&source);
    int acl_refusal;
    int error = permissions_copy(target->old, saver.fd, &acl_refusal);
    if (close(saver.fd) != 0 || error)
        saved = fail_to_save(&saver, error ? error : errno);
    if (!saved) {
        unlink(saver.path);
        return false;
    }
    message(saver.path, 0, "saved here: the %" PRIu64 " dropped %s of the file that -o replaces",
            saver.lines, saver.lines == 1 ? "line" : "lines");
    permissions_warn(saver.path, acl_refusal);
    return true;
}

bool in_place_finish(struct job *job, const struct target *target)
{
    if (!check_content(job, target->name) ||
        (job->in_place.has_overlong && !save_dropped(job, target)))
        return false;
    if (job->in_place.conversion)
        message_note(target->name, 0, "sorting it in place %s", job->in_place.conversion);
    return true;
}
