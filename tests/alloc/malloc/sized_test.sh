#!/usr/bin/env bash
# free_sized and free_aligned_sized pass every right call, and stop wrong ones.
source "$(dirname "$0")/drop_in.sh"

for way in shared static; do
    link_scenarios "$way"
    play "$way" sized
done
ALLOC_DEBUG=1 run 0 ./shared sized/fresh

cat >wrong.c <<'END'
#include <stdint.h>
#include <stdlib.h>

void free_sized(void *block, size_t size);
void free_aligned_sized(void *block, size_t alignment, size_t size);

int main(int argc, char **argv)
{
    size_t size = strtoul(argv[2], NULL, 10), said = strtoul(argv[argc - 1], NULL, 10);
    for (int i = 0; i < 5000; i++) /* so that a small size has a run */
        free(malloc(size % 32768));
    char *block = aligned_alloc(16, size);
    size_t alignment = (uintptr_t)block & -(uintptr_t)block;
    switch (argv[1][0]) {
    case 't': free(block); /* fall through */
    case 's': free_sized(block, said); break;
    case 'a': free_aligned_sized(block, 16, said); break;
    case 'm': free_aligned_sized(block, 2 * alignment, said); break;
    }
    return 0;
}
END
link_program archive "${cc[@]}" -fno-builtin wrong.c
for size in 200 20000 300000 50000000; do
    for call in sized aligned; do
        run 0 ./archive "$call" "$size"
        for wrong in 0 $((size / 3)) $((size * 2)) -1; do
            run 134 ./archive "$call" "$size" "$wrong"
            said "liballoc: free with a size that is not the block's: 0x"
        done
    done
    run 134 ./archive misaligned "$size"
    said "liballoc: free with an alignment that is not the block's: 0x"
    run 134 ./archive twice "$size"
    said 'double free'
done
ALLOC_DEBUG=1 run 134 ./archive sized 200 199
said "a size that is not the block's"
