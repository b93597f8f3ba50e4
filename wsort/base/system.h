/* What glibc and the kernel's headers define, for a system that has only musl's. */
#ifndef WSORT_SYSTEM_H
#define WSORT_SYSTEM_H

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#ifndef TEMP_FAILURE_RETRY
#define TEMP_FAILURE_RETRY(call)                                                                   \
    __extension__({                                                                                \
        long retry_result;                                                                         \
        do                                                                                         \
            retry_result = (long)(call);                                                           \
        while (retry_result == -1 && errno == EINTR);                                              \
        retry_result;                                                                              \
    })
#endif

#ifndef ALLPERMS
#define ALLPERMS 07777
#define DEFFILEMODE 0666
#endif

#if __has_include(<linux/magic.h>)
#include <linux/limits.h>
#include <linux/magic.h>
#else
#define XATTR_LIST_MAX 65536
#define XATTR_SIZE_MAX 65536
#define PROC_SUPER_MAGIC 0x9fa0
#define RAMFS_MAGIC 0x858458f6
#define TMPFS_MAGIC 0x01021994
#endif

#endif
