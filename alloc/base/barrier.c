#include "base/barrier.h"

#include "base/lock.h"
#include "base/os.h"

#include <errno.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

/* From linux/membarrier.h, which musl's users may not have. Both are of Linux 4.14. */
enum { QUERY = 0, PRIVATE_EXPEDITED = 1 << 3, REGISTER_PRIVATE_EXPEDITED = 1 << 4 };

/* Two ticks of the slowest timer that Linux offers. */
enum { LAST_RESORT_MICROSECONDS = 20000 };

atomic_int alloc_barrier_support;
atomic_bool alloc_barrier_is_relied_on;

static long membarrier(int command)
{
    return syscall(SYS_membarrier, command, 0, 0);
}

/* Registering is instant with one thread, but takes milliseconds with more, and so waits for the
 * first barrier there. */
bool alloc_barrier_ask(void)
{
    int saved = errno;
    long commands = membarrier(QUERY);
    bool offered = commands > 0 && (commands & PRIVATE_EXPEDITED) &&
                   (!PROCESS_IS_SINGLE_THREADED || membarrier(REGISTER_PRIVATE_EXPEDITED) == 0);
    errno = saved;
    if (offered)
        alloc_barrier_is_relied_on = true;
    alloc_barrier_support = offered ? BARRIER_OFFERED : BARRIER_REFUSED;
    return offered;
}

/* To run on a processor, this thread displaces any other there, and a context switch is a barrier.
 * The kernel refuses those that are offline or outside the process's cpuset. */
static bool visit_every_processor(void)
{
    cpu_set_t before;
    if (sched_getaffinity(0, sizeof before, &before) != 0)
        return false;
    bool complete = true;
    for (size_t cpu = 0; cpu < CPU_SETSIZE && complete; cpu++) {
        cpu_set_t only = {0};
        CPU_SET(cpu, &only);
        complete = sched_setaffinity(0, sizeof only, &only) == 0 ||
                   (errno == EINVAL && !CPU_ISSET(cpu, &before));
    }
    sched_setaffinity(0, sizeof before, &before);
    return complete;
}

void alloc_barrier_all_threads(void)
{
    int saved = errno;
    if (membarrier(PRIVATE_EXPEDITED) != 0 &&
        (membarrier(REGISTER_PRIVATE_EXPEDITED) != 0 || membarrier(PRIVATE_EXPEDITED) != 0)) {
        /* A seccomp filter has been installed since. If it leaves no other way, time must do: a
         * processor holds a store back for far less than this. */
        alloc_barrier_support = BARRIER_REFUSED;
        if (!visit_every_processor())
            alloc_os_sleep(LAST_RESORT_MICROSECONDS);
    }
    errno = saved;
}
