/* Messages, written with neither malloc nor stdio, so that any lock may be held. */
#ifndef ALLOC_MESSAGE_H
#define ALLOC_MESSAGE_H

/* As dprintf, for %s, %p, %zu and %zx alone. It keeps errno, and is no cancellation point. */
__attribute__((format(printf, 2, 3))) void alloc_message(int fd, const char *format, ...);

#endif
