/* Knows compressed files and archives by their magic numbers. */
#ifndef WSORT_FILE_TYPE_H
#define WSORT_FILE_TYPE_H

#include "base/word.h"

#include <stdbool.h>
#include <stddef.h>

/* A kind of file that is not a plain list. */
struct file_type {
    const char *name;
    const char *suffix;  /* of such a file's name; or NULL */
    const char *remedy;  /* how a user makes a plain list of it */
    bool packed;         /* it is compressed or an archive, and not text in another encoding */
    const char *program; /* that unpacks it when given -dc; or NULL */
    struct word trailer; /* TRAILER_TEXT as a stream of this type, if there is a program */
};

#define TRAILER_TEXT "\0wsort: the end\0"

/* Returns the compressed or archive type of a file that starts with these bytes, or NULL. */
const struct file_type *file_type_of(const char *head, size_t size);

/* Returns the compressed or archive type that a file's name promises, or NULL. */
const struct file_type *file_type_of_name(const char *name);

/* No header that tells a type is longer than this. */
enum { LONGEST_HEADER = 512 };

/* The place where a file of another type seems to have been joined to text. */
struct joined_file {
    const char *start; /* NULL if there is none */
    const struct file_type *type;
};

/* Finds the first stream within the text of a type that has a `program`. */
struct joined_file file_type_find(const char *text, size_t size);

#endif
