/* A checksum against accidents, such as a write that was lost. It is no defence against forgery,
 * and its values differ between processors. */
#ifndef WSORT_CHECKSUM_H
#define WSORT_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

uint64_t checksum(const void *bytes, size_t size);

#endif
