/* The only code that asks the kernel for memory, or for time. Every function here leaves errno
 * alone, and none is a cancellation point. */
#ifndef ALLOC_OS_H
#define ALLOC_OS_H

#include "base/base.h"

#include <stdatomic.h>

#define OS_HUGE_PAGE (2 * MIB)
#define OS_SAMPLE MIB

size_t alloc_os_page_size(void);

/*
 * How much address space there is to share out: `ulimit -v`, or what a pointer can tell apart.
 * `ulimit -d` counts too, since it is charged for the bookkeeping of all that a region reserves.
 */
size_t alloc_os_address_space(void);

/*
 * Reserves `size` inaccessible bytes such that the result plus `offset` is aligned, or returns
 * NULL. All three are multiples of the page size.
 */
void *alloc_os_reserve(size_t size, size_t alignment, size_t offset);

/* Maps usable, zeroed pages, or returns NULL. */
void *alloc_os_map(size_t size);

/* Resizes a mapping, which may move but is not copied. Returns NULL and keeps it, if it cannot. */
void *alloc_os_remap(void *start, size_t size, size_t new_size);

void alloc_os_release(void *start, size_t size);

/* Makes the reserved pages that the range touches usable. They read as zero at first. */
bool alloc_os_commit(void *start, size_t size);

/* Makes whole pages merely reserved again, so that the system no longer counts them as promised. */
bool alloc_os_decommit(void *start, size_t size);

/* Makes a range resident with one system call, if the kernel can. No byte changes. */
void alloc_os_prefault(void *start, size_t size);

/* Gives whole pages back but keeps them usable. On success they read as zero again. */
bool alloc_os_discard(void *start, size_t size);

void alloc_os_advise_huge(void *start, size_t size, bool wanted);

/* How many bytes of whole pages, at most OS_SAMPLE in all, are resident. 0 if any is unmapped. */
size_t alloc_os_resident(void *start, size_t size);

static inline bool os_is_mostly_resident(void *sample)
{
    return alloc_os_resident(sample, OS_SAMPLE) >= OS_SAMPLE / 2;
}

/* A cheap monotonic clock, good to a few milliseconds. */
uint64_t alloc_os_milliseconds(void);

/* Sleeps for at least that long, whatever signals come. */
void alloc_os_sleep(unsigned microseconds);

/* Sleeps if the word has that value, until it is woken or for no reason. */
void alloc_os_wait(atomic_uint *word, unsigned value);
void alloc_os_wake_one(atomic_uint *word);

#endif
