#!/usr/bin/env bash
# gdb prints an arena from a program that never names the function, and finds the page's bugs.
source "$(dirname "$0")/page.sh"

needs gdb

# debug PROGRAM COMMAND...
debug() {
    local command arguments=(-ex 'set can-use-hw-watchpoints 0') # not every machine has them
    for command in "${@:2}"; do
        arguments+=(-ex "$command")
    done
    output=$(timeout 30 gdb -nx -batch "${arguments[@]}" "./$1" 2>&1) || fail "gdb failed"
}

compile bugs -static -Wl,--gc-sections "$build/liballoc.a"
[[ $(gdb -nx -batch -ex run ./bugs 2>&1) == *'exited normally'* ]] || skip "gdb cannot trace here"

print='call (void)alloc_arena_print(arena)'
DEBUG=1 debug bugs 'break 13' 'run overflow' "$print"
matches "$output" 'used 5, allocated at 0x[0-9a-f]+, DAMAGED at 0x[0-9a-f]+5'
debug bugs 'break 13' run "$print"
matches "$output" '\(mutex\): 32 of .* used 16.* free [0-9]+'

DEBUG=1 debug bugs 'break 11' 'run overflow' 'watch -l name[5]' continue
matches "$output" 'New value = 0.*bugs.c:13'
DEBUG=1 debug bugs 'break 15' 'run use-after-free' 'watch -l name[1]' continue
matches "$output" "New value = 97 'a'.*bugs.c:17"
DEBUG=1 debug bugs 'run double-free' backtrace
matches "$output" 'liballoc: double free.*bugs.c:18'

cat >locked.c <<'END'
#include <alloc.h>
#include <stdlib.h>

alloc_arena *arena;

static void visit(void *block, size_t size, int in_use, void *context)
{
    (void)block, (void)size, (void)in_use, (void)context;
}

int main(void)
{
    void *block = malloc(123456);
    arena = alloc_arena_create(0, ALLOC_PER_THREAD);
    for (int i = 0; i < 2000; i++) /* enough to earn a run */
        alloc_free(arena, alloc_malloc(arena, 48));
    alloc_malloc(arena, 48);
    alloc_arena_walk(arena, visit, block);
    return 0;
}
END
compile locked "$build/liballoc.a"
debug locked 'break visit' run "$print"
matches "$output" 'its lock is held.*blocks of 48 bytes, 1 used'
debug locked "set environment LD_PRELOAD $drop_in" 'break visit' run 'call (void)alloc_process_print()'
said 'used 123456'
