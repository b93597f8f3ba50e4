/* Runs the program that unpacks a compressed input. One thread both feeds it and takes its output,
 * so a file and a pipe whose start was read already go the same way. */
#ifndef WSORT_UNPACKER_H
#define WSORT_UNPACKER_H

#include "base/word.h"
#include "read/file_type.h"
#include "read/source.h"

#include <sys/types.h>

/* An unpacker keeps this many descriptors open, and twice as many while it starts. */
enum { UNPACKER_DESCRIPTORS = 2 };

/* An unpacker is one block of the job's memory, which the caller frees. */
struct unpacker;

/* `head` is what has been read of the source, at most 32 KiB, and `ended` whether that is all. */
struct unpacker *unpacker_start(struct job *job, const struct source *source,
                                const struct file_type *type, struct word head, bool ended);

/* Fills `size` bytes. Returns how many, or -1 for a failure. Fewer mean that the program has
 * unpacked the whole stream and exited without an error. */
ssize_t unpacker_read(struct unpacker *unpacker, char *to, size_t size);

#endif
