#include "base/os.h"

#include <errno.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23 /* since Linux 5.14; older kernels answer EINVAL */
#endif

/* From linux/futex.h, which musl's users may not have. */
enum { FUTEX_WAIT_IN_PROCESS = 128, FUTEX_WAKE_IN_PROCESS = 129 };

size_t alloc_os_page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

/* Linux takes a soft data limit of 0 to mean the hard one. */
static size_t resource_limit(int resource)
{
    struct rlimit limit;
    int saved = errno;
    rlim_t bytes = RLIM_INFINITY;
    if (getrlimit(resource, &limit) == 0)
        bytes = limit.rlim_cur != 0 ? limit.rlim_cur : limit.rlim_max;
    errno = saved;
    return bytes < SIZE_MAX ? (size_t)bytes : SIZE_MAX;
}

size_t alloc_os_address_space(void)
{
    return min_size(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
}

/* Calls mprotect or madvise on every page that the range touches. */
static bool apply(int (*call)(void *, size_t, int), void *start, size_t size, int argument)
{
    size_t lead = (uintptr_t)start % alloc_os_page_size();
    int saved = errno;
    bool done = call((void *)((uintptr_t)start - lead), lead + size, argument) == 0;
    errno = saved;
    return done;
}

static void *map(void *start, size_t size, int protection, int flags)
{
    int saved = errno;
    void *mapping = mmap(start, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
    errno = saved;
    return mapping == MAP_FAILED ? NULL : mapping;
}

void *alloc_os_map(size_t size)
{
    return map(NULL, size, PROT_READ | PROT_WRITE, 0);
}

void *alloc_os_remap(void *start, size_t size, size_t new_size)
{
    int saved = errno;
    void *mapping = mremap(start, size, new_size, MREMAP_MAYMOVE);
    errno = saved;
    return mapping == MAP_FAILED ? NULL : mapping;
}

void *alloc_os_reserve(size_t size, size_t alignment, size_t offset)
{
    size_t slack = alignment - alloc_os_page_size();
    char *mapping = map(NULL, size + slack, PROT_NONE, 0);
    if (!mapping)
        return NULL;
    size_t lead = padding_to(mapping + offset, alignment);
    alloc_os_release(mapping, lead);
    alloc_os_release(mapping + lead + size, slack - lead);
    return mapping + lead;
}

void alloc_os_release(void *start, size_t size)
{
    int saved = errno;
    if (size != 0)
        munmap(start, size);
    errno = saved;
}

bool alloc_os_commit(void *start, size_t size)
{
    return apply(mprotect, start, size, PROT_READ | PROT_WRITE);
}

/* mprotect would not do: pages that were ever written stay charged to their mapping. */
bool alloc_os_decommit(void *start, size_t size)
{
    return map(start, size, PROT_NONE, MAP_FIXED) != NULL;
}

bool alloc_os_discard(void *start, size_t size)
{
    /* The kernel would round a partial page up, and take a neighbour's bytes with it. */
    bool whole_pages = ((uintptr_t)start | size) % alloc_os_page_size() == 0;
    return whole_pages && apply(madvise, start, size, MADV_DONTNEED);
}

void alloc_os_advise_huge(void *start, size_t size, bool wanted)
{
    apply(madvise, start, size, wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

void alloc_os_prefault(void *start, size_t size)
{
    apply(madvise, start, size, MADV_POPULATE_WRITE);
}

size_t alloc_os_resident(void *start, size_t size)
{
    unsigned char pages[OS_SAMPLE / (4 * KIB)]; /* no page is smaller */
    size_t page = alloc_os_page_size();
    size_t resident = 0;
    int saved = errno;
    if (mincore(start, size, pages) == 0)
        for (size_t i = 0; i < size / page; i++)
            resident += pages[i] & 1U;
    errno = saved;
    return resident * page;
}

uint64_t alloc_os_milliseconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

void alloc_os_sleep(unsigned microseconds)
{
    int saved = errno;
    int cancel_state;
    struct timespec left = {.tv_nsec = (long)microseconds * 1000};
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
    pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved;
}

static void futex(atomic_uint *word, int operation, unsigned value)
{
    int saved = errno;
    syscall(SYS_futex, word, operation, value, NULL);
    errno = saved;
}

void alloc_os_wait(atomic_uint *word, unsigned value)
{
    futex(word, FUTEX_WAIT_IN_PROCESS, value);
}

void alloc_os_wake_one(atomic_uint *word)
{
    futex(word, FUTEX_WAKE_IN_PROCESS, 1);
}
