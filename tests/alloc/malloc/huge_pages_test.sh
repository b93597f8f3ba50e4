#!/usr/bin/env bash
# ALLOC_HUGE_PAGES decides what the drop-in asks of the kernel for a block.
source "$(dirname "$0")/drop_in.sh"
[[ -e /sys/kernel/mm/transparent_hugepage ]] || skip 'the kernel has no huge pages'

cat >advice.c <<'END'
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Prints the flags of the mapping that holds the last of many blocks, all filled or none. */
int main(int argc, char **argv)
{
    enum { SIZE = 1 << 20 };
    char *block = NULL, line[1000];
    for (int i = 0; i < 48; i++)
        memset(block = malloc(SIZE), 1, strcmp(argv[argc - 1], "dense") == 0 ? SIZE : 0);
    FILE *maps = fopen("/proc/self/smaps", "r");
    for (unsigned long start, end, here = 0; fgets(line, sizeof line, maps);) {
        if (sscanf(line, "%lx-%lx ", &start, &end) == 2)
            here = (unsigned long)block - start < end - start;
        else if (here && strncmp(line, "VmFlags", 7) == 0)
            fputs(line, stdout);
    }
    return 0;
}
END

unset ALLOC_HUGE_PAGES
for way in preloaded static; do
    link_program "$way" "${cc[@]}" -fno-builtin advice.c
    run 0 launch "$way" dense
    said ' hg'
    run 0 launch "$way" sparse
    said ' nh'
    ALLOC_HUGE_PAGES=0 run 0 launch "$way" dense
    said ' nh'
    ALLOC_HUGE_PAGES=1 run 0 launch "$way" sparse
    said ' hg'
done
