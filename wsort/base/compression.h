/* Compression by libzstd. That is loaded only when it is asked for, so wsort builds and starts
 * without it. */
#ifndef WSORT_COMPRESSION_H
#define WSORT_COMPRESSION_H

#include <stdbool.h>
#include <stddef.h>

/* Call this before any thread starts, and before the others here. Returns NULL, or why it failed.
 */
const char *compression_load(void);

/* One thread's state. Returns NULL if memory has run out. */
struct compressor *compressor_new(void);
void compressor_free(struct compressor *compressor);

/* Returns the size of the result, or 0 if that would be more than `room`. */
size_t compress_bytes(struct compressor *compressor, char *to, size_t room, const char *from,
                      size_t size);

/* Returns whether the result has exactly `size` bytes. */
bool decompress_bytes(char *to, size_t size, const char *from, size_t compressed);

#endif
