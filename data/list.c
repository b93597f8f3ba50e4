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

static void swap_lines(struct list *list, size_t a, size_t b)
{
    struct list_line line = list->lines[a];
    list->lines[a] = list->lines[b];
    list->lines[b] = line;
}

void list_shuffle(struct list *list, struct random *random)
{
    for (size_t left = list->count; left > 1; left--)
        swap_lines(list, left - 1, (size_t)(random_next(random) % left));
}

static int compare_lines(const void *first, const void *second, void *bytes)
{
    const struct list_line *a = first;
    const struct list_line *b = second;
    size_t shorter = a->length < b->length ? a->length : b->length;
    int order = memcmp((char *)bytes + a->start, (char *)bytes + b->start, shorter - 1);
    return order != 0 ? order : (a->length > b->length) - (a->length < b->length);
}

void list_sort(struct list *list, struct random *unused)
{
    (void)unused;
    qsort_r(list->lines, list->count, sizeof *list->lines, compare_lines, list->bytes);
}

void list_sort_backwards(struct list *list, struct random *unused)
{
    list_sort(list, unused);
    for (size_t i = 0; i < list->count / 2; i++)
        swap_lines(list, i, list->count - 1 - i);
}

void list_sort_nearly(struct list *list, struct random *random)
{
    list_sort(list, random);
    for (size_t swaps = list->count / 200; swaps > 0; swaps--) {
        size_t from = (size_t)(random_next(random) % list->count);
        swap_lines(list, from, (size_t)(random_next(random) % list->count));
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
