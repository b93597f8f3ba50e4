/* What the drop-in needs of the C library beyond POSIX, and so does differently for each. */
#ifndef ALLOC_MALLOC_LIBC_H
#define ALLOC_MALLOC_LIBC_H

/* The environment, for a constructor. `argument` is its third, which only glibc passes. */
char **alloc_libc_environment(char **argument);

/* Has a fork take the C library's locks before ours. Call it after alloc_fork_watch. */
void alloc_libc_watch_forks(void);

/* For a destructor: calls `report` last of all, once the libraries have freed what they can. */
void alloc_libc_at_end(void (*report)(void));

#endif
