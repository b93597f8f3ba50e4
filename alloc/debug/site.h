/* Names a place in the program, for a report. */
#ifndef ALLOC_SITE_H
#define ALLOC_SITE_H

/* In a public function, or one that is always inlined into it: where that was called from. */
#define CALLER __builtin_extract_return_addr(__builtin_return_address(0))

/*
 * Writes "    EVENT at MODULE+0xOFFSET (SYMBOL)" for the call that returns to `caller`. This takes
 * the lock of the list of modules, whose holder may be freeing, so no arena's lock may be held.
 */
void alloc_site_print(int fd, const char *event, const void *caller);

#endif
