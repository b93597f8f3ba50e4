/* glibc's calls that describe or tune the heap. Each reads its figures first and prints them with
 * no lock held, since stdio may allocate. */
#include "malloc/blocks.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>

/* As in glibc's <malloc.h>. musl declares neither, and glibc before 2.33 only the first. */
struct mallinfo {
    int arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost;
};

struct mallinfo2 {
    size_t arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost;
};

/* Programs add `hblkhd` to `arena` or to `uordblks`. Those count every block, so it stays 0. */
EXPORT struct mallinfo2 mallinfo2(void)
{
    alloc_stats stats = alloc_process_stats();
    return (struct mallinfo2){
        .arena = stats.in_use + stats.free, .uordblks = stats.in_use, .fordblks = stats.free};
}

static int saturate(size_t bytes)
{
    return (int)min_size(bytes, INT_MAX);
}

EXPORT struct mallinfo mallinfo(void)
{
    struct mallinfo2 info = mallinfo2();
    return (struct mallinfo){.arena = saturate(info.arena),
                             .uordblks = saturate(info.uordblks),
                             .fordblks = saturate(info.fordblks)};
}

EXPORT void malloc_stats(void)
{
    alloc_stats stats = alloc_process_stats();
    fprintf(stderr,
            "Total (liballoc):\n"
            "system bytes     = %10zu\n"
            "in use bytes     = %10zu\n"
            "max in use bytes = %10zu\n",
            stats.in_use + stats.free, stats.in_use, stats.peak);
}

EXPORT int malloc_info(int options, FILE *stream)
{
    if (options != 0) {
        errno = EINVAL;
        return -1;
    }
    alloc_stats stats = alloc_process_stats();
    int length = fprintf(stream,
                         "<malloc version=\"1\" allocator=\"liballoc\">\n"
                         "<total type=\"rest\" size=\"%zu\"/>\n"
                         "<used type=\"current\" size=\"%zu\"/>\n"
                         "<used type=\"max\" size=\"%zu\"/>\n"
                         "<system type=\"current\" size=\"%zu\"/>\n"
                         "</malloc>\n",
                         stats.free, stats.in_use, stats.peak, stats.in_use + stats.free);
    return length < 0 ? -1 : 0;
}

/* The parameters are those of glibc's design, and mean nothing here. 1 is success. */
EXPORT int mallopt(int parameter, int value)
{
    (void)parameter;
    (void)value;
    return 1;
}
