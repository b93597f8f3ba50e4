/* The part of a key for -g: the long double that strtold reads. */
#ifndef WSORT_FLOATING_H
#define WSORT_FLOATING_H

/* Writes at most 24 bytes, and returns their end. */
unsigned char *floating_put(unsigned char *to, const char *string);

#endif
