#include "cli/file_list.h"

#include "base/io.h"
#include "base/message.h"
#include "read/source.h"

#include <alloc.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

struct file_list {
    const char *name; /* for messages */
    alloc_arena *arena;
    char *text; /* with a NUL behind it, since the last name may lack its own */
    size_t size;
};

static bool refuse(const struct file_list *list, uint64_t entry, const char *reason)
{
    message(list->name, entry, "%s", reason);
    return false;
}

static bool read_text(struct file_list *list, int fd)
{
    for (size_t capacity = 4 * KIB;; capacity *= 2) {
        list->text = alloc_realloc(list->arena, list->text, capacity);
        ssize_t got =
            list->text ? read_on(fd, list->text + list->size, capacity - list->size) : -ENOMEM;
        if (got < 0)
            return refuse(list, 0, strerror((int)-got));
        list->size += (size_t)got;
        if (list->size < capacity) {
            list->text[list->size] = 0;
            return true;
        }
    }
}

static bool take_names(struct options *options, const struct file_list *list)
{
    size_t count = 0;
    for (size_t at = 0; at < list->size; at += strlen(list->text + at) + 1) {
        count++;
        if (list->text[at] == 0)
            return refuse(list, count, "invalid zero-length file name");
        if (path_is_standard(list->text + at))
            return refuse(list, count, "no file name of '-' is allowed in this list");
    }
    if (count == 0)
        return refuse(list, 0, "no input from this list of files");
    const char **paths = alloc_calloc(list->arena, count, sizeof *paths);
    if (!paths)
        return refuse(list, 0, strerror(ENOMEM));
    for (size_t i = 0, at = 0; i < count; at += strlen(paths[i++]) + 1)
        paths[i] = list->text + at;
    options->paths = paths;
    options->path_count = count;
    return true;
}

bool file_list_read(struct options *options, const char *path)
{
    if (options->path_count > 0) {
        message(options->paths[0], 0, "file operands cannot be combined with --files0-from");
        return false;
    }
    struct file_list list = {path_name(options, path), .arena = alloc_arena_create(0, 0)};
    if (!list.arena)
        return refuse(&list, 0, strerror(errno));
    bool standard = path_is_standard(path);
    int fd = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return refuse(&list, 0, strerror(errno));
    bool whole = read_text(&list, fd);
    if (!standard)
        close(fd);
    return whole && take_names(options, &list);
}
