/* A list of lines, held in memory so that it can be put in any order before it is written. */
#ifndef DATA_LIST_H
#define DATA_LIST_H

#include <stdio.h>

#include "random.h"

struct list_line {
    size_t start;
    size_t length; /* with the newline */
};

/* All zero is the empty list. After a failure, error holds its errno and adding does nothing. */
struct list {
    char *bytes;
    size_t size, bytes_room;
    struct list_line *lines;
    size_t count, lines_room;
    int error;
};

void list_add(struct list *list, const char *bytes, size_t length);
void list_shuffle(struct list *list, struct random *random);
void list_sort(struct list *list, struct random *unused);
void list_sort_backwards(struct list *list, struct random *unused);
void list_sort_nearly(struct list *list, struct random *random); /* one line in 100 is astray */
void list_read(struct list *list, FILE *input);
void list_write(struct list *list, FILE *output);
void list_free(struct list *list);

static inline bool list_wants_more(const struct list *list, size_t size)
{
    return !list->error && list->size < size;
}

#endif
