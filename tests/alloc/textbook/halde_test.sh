#!/usr/bin/env bash
# The three halde heaps in place of the C library's: linked, and preloaded.
source "$(dirname "$0")/../../support/check.sh"

cd "$scratch"
ulimit -c 0
declare -A headers=([sbrk]='10 cafebabe, break +1048576' [static]='10 abadbabe, break +0'
    [exact]='baadf00d 5, break +0')
declare -A lists=([sbrk]='176:524256' [static]='176:524256' [exact]='170:524262')

for heap in sbrk static exact; do
    # With the two other heaps as well, to show that nothing in them clashes.
    run 0 "${CC:-cc}" -fno-builtin -pthread -I"$top/include" -o program \
        "$top/tests/alloc/textbook/halde_program.c" \
        -Wl,--whole-archive "$build"/lib{halde-$heap,fbt,mymalloc}.a -Wl,--no-whole-archive

    run 0 ./program slides
    said_only "free list: ${lists[$heap]}, 525488:523072"
    run 0 ./program header
    said_only "${headers[$heap]}"
    run 0 ./program full
    said_only 'free list: empty'
    run 0 ./program manual
    run 0 ./program forks
    run 0 bash -c './program loops | head -c 1000'
    said_only 'free list: 0:16, 32:16, 0:16, and back to 32: the list loops'
    run 0 ./program strays
    said_only 'free list: 0:16, 32:16, 0x1 is outside the pool'
    for scenario in free-twice realloc-freed; do
        run 134 ./program "$scenario"
        said "halde-$heap: free of a block without the magic number: 0x"
    done
    run 134 ./program foreign
    said "halde-$heap: free of a pointer outside the pool: 0x1"

    run 0 nm --dynamic --defined-only --format=just-symbols "$build/libhalde-$heap.so"
    said_only "$(printf '%s\n' calloc free halde_fsp malloc printList realloc)"
done

export LD_LIBRARY_PATH=$build # which, unlike LD_PRELOAD, may hold a space
seq 1000 >numbers
for heap in sbrk static; do
    run 0 env LD_PRELOAD="libhalde-$heap.so" sed -n 's/^99\(.\)$/\1/p' numbers
    said_only "$(seq 0 9)"
done
# A line that the pool cannot hold shows that the heap is the one in use.
head -c 2000000 /dev/zero | tr '\0' x >long
run 0 grep -c x long
run 2 env LD_PRELOAD=libhalde-static.so grep -c x long
said 'memory exhausted'
