/* Byte strings that may hold NULs, and a comparison that says where two differ. */
#ifndef SUPPORT_BYTES_H
#define SUPPORT_BYTES_H

#include <stddef.h>

struct bytes {
    char *data;
    size_t size;
};

/* An initializer from a string literal. */
/* clang-format off */
#define BYTES(literal) {(literal), sizeof(literal) - 1}
/* clang-format on */

/* Reads a whole file. A NUL follows the data, which the caller frees. */
struct bytes bytes_read(const char *path);

/* Fails the test, and lets it go on, unless the two are equal. `what` opens the message. */
void bytes_expect(struct bytes actual, struct bytes expected, const char *what);

#endif
