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

/* BGZF, which bgzip writes, is gzip in members of at most 64 KiB whose headers give their sizes
 * (SAM format specification, 4.1). */
enum { BGZF_HEADER_SIZE = 18, BGZF_LARGEST_BLOCK = 65536 };

/* The empty block that ends a file. */
#define BGZF_END "\x1f\x8b\x08\x04\0\0\0\0\0\xff\6\0BC\2\0\x1b\0\3\0\0\0\0\0\0\0\0\0"

/* Returns the size of the block that starts with these bytes, or 0 if they are no whole header. */
size_t bgzf_block_size(const char *head, size_t size);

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
