#!/usr/bin/env bash
# The threads that load a pipe grow with what has been read.
source "$(dirname "$0")/../read/tables.sh"

mkfifo feed
wsort --parallel=64 -S1G -o sorted <feed &
sorter=$!
exec 3>feed

count_threads() {
    local tasks=("/proc/$sorter/task"/*)
    echo "${#tasks[@]}"
}

# Each write returns only once all but a pipe's worth of it has been read.
seq 1000001 1250000 >&3
few=$(count_threads)
seq 1250001 7000000 >&3
many=$(count_threads)
exec 3>&-
wait "$sorter" || fail "wsort failed"

((few <= 8)) || fail "$few threads for 2 MB"
((many >= 12)) || fail "$many threads for 48 MB"
seq 1000001 7000000 | cmp -s - sorted || fail "wrong output"
