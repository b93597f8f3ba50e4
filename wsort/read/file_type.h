/* Knows compressed files and archives by their magic numbers. */
#ifndef WSORT_FILE_TYPE_H
#define WSORT_FILE_TYPE_H

#include <stdbool.h>
#include <stddef.h>

/* A kind of file that is not a plain list. */
struct file_type {
    const char *name;
    const char *remedy;  /* how a user makes a plain list of it */
    bool packed;         /* it is compressed or an archive, and not text in another encoding */
    const char *program; /* that unpacks it when given -dc; or NULL */
    bool warns_of_loss;  /* that program leaves data out with no more than a warning */
};

/* Returns the compressed or archive type of a file that starts with these bytes, or NULL. */
const struct file_type *file_type_of(const char *head, size_t size);

#endif
