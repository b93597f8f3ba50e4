#include "list.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Returns the array with room for the items needed; or as it was, with the list's error set. */
static void *grow(struct list *list, void *array, size_t *room, size_t needed, size_t item_size)
{
    if (needed <= *room)
        return array;
    void *grown =
        needed <= SIZE_MAX / 2 / item_size ? realloc(array, 2 * needed * item_size) : NULL;
    if (!grown) {
        list->error = ENOMEM;
        return array;
    }
    *room = 2 * needed;
    return grown;
}

void list_add(struct list *list, const char *bytes, size_t length)
{
    list->bytes = grow(list, list->bytes, &list->bytes_room, list->size + length + 1, 1);
    list->lines = grow(list, list->lines, &list->lines_room, list->count + 1, sizeof *list->lines);
    if (list->error)
        return;
    list->lines[list->count++] = (struct list_line){list->size, length + 1};
    memcpy(list->bytes + list->size, bytes, length);
    list->size += length;
    list->bytes[list->size++] = '\n';
}

void list_shuffle(struct list *list, struct random *random)
{
    for (size_t left = list->count; left > 1; left--) {
        size_t chosen = (size_t)(random_next(random) % left);
        struct list_line line = list->lines[chosen];
        list->lines[chosen] = list->lines[left - 1];
        list->lines[left - 1] = line;
    }
}

void list_read(struct list *list, FILE *input)
{
    char *line = NULL;
    size_t room = 0;
    ssize_t length = 0;
    while (!list->error && (length = getline(&line, &room, input)) > 0)
        list_add(list, line, (size_t)length - (line[length - 1] == '\n'));
    if (!list->error && !feof(input))
        list->error = errno;
    free(line);
}

void list_write(struct list *list, FILE *output)
{
    for (size_t i = 0; i < list->count && !list->error; i++) {
        struct list_line line = list->lines[i];
        if (fwrite(list->bytes + line.start, 1, line.length, output) != line.length)
            list->error = errno;
    }
    if (!list->error && fflush(output) != 0)
        list->error = errno;
}

void list_free(struct list *list)
{
    free(list->bytes);
    free(list->lines);
}
