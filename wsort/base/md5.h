/* The MD5 digest of RFC 1321. It serves to shuffle as GNU sort does, and protects nothing. */
#ifndef WSORT_MD5_H
#define WSORT_MD5_H

#include <stddef.h>
#include <stdint.h>

enum { MD5_BYTES = 16, MD5_BLOCK = 64 };

struct md5 {
    uint32_t state[4];
    uint64_t size;                  /* of all that was added */
    unsigned char block[MD5_BLOCK]; /* the last size % MD5_BLOCK bytes */
};

struct md5 md5_start(void);
void md5_add(struct md5 *md5, const void *bytes, size_t size);
void md5_finish(struct md5 *md5, unsigned char digest[MD5_BYTES]);

#endif
