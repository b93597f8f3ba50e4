#!/usr/bin/env bash
# A file changes before one of wsort's reads: it sorts one version whole, or says that it cannot.
source "$(dirname "$0")/faults.sh"
needs_inject

# An old time, so that the change shows however coarse the file system's clock is.
fresh() {
    cp "$input" file
    touch -d 2001-01-01 file
}

one_version() {
    if ((status == 0)); then
        cmp -s result "$input.sorted" || same result <(sort file)
    else
        equal "$status" 2
        said 'wsort: file: file changed while it was being read'
    fi
}

# Each change keeps a sorted list sorted.
for input in small medium; do
    cp "$input.sorted" "$input.sorted.sorted"
done
changes=(
    'echo z >>file'
    'truncate -s 1000 file'
    'tr x y <file >other && cat other 1<>file'
)
for change in "${changes[@]}"; do
    input=small
    sweep fresh one_version 'read file' "run $change" -- wsort file
    input=medium
    sweep fresh one_version 'read,ring [!/]*' "run $change" -- wsort --parallel=1 file
    input=medium.sorted
    sweep fresh one_version 'read,ring [!/]*' "run $change" -- wsort -m file /dev/null
done
input=medium
sweep fresh one_version 'read file' "run ${changes[1]}" --no-io-uring -- wsort --parallel=2 file
