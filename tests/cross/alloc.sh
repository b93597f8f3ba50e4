#!/usr/bin/env bash
# liballoc's arenas, and the drop-in's scenarios linked statically.
source "$(dirname "$0")/target.sh"

run 0 emulate tests/cross/arena "${TEST_SEED:-$RANDOM}"
said_only "pointer $POINTER_SIZE, $BYTE_ORDER endian, page $PAGE_SIZE"

# The other scenarios measure the process's memory, which here is the emulator's, or start a thread
# in the child of a threaded process, which crashes qemu 7.2.
names=$(emulate tests/cross/scenarios | grep -E '^(functions|misuse)/')
for name in $names life/start_and_exit; do
    ALLOC_STATS=1 run 0 emulate tests/cross/scenarios "$name"
    said 'liballoc: in use'
done
