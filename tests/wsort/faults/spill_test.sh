#!/usr/bin/env bash
# Several temporary folders, write errors that come late, and a spill that changes on the disk.
source "$(dirname "$0")/faults.sh"
needs_inject

mkdir second
gives large.sorted wsort "${spill[@]}" -T second large
for folder in tmp second; do
    for rule in "write $folder/* 3 ENOSPC" "close $folder/* 1 ENOSPC"; do
        run 2 inject --no-io-uring "$rule" -- wsort "${spill[@]}" -T second large
        said_only "wsort: $folder: cannot write a temporary file: No space left on device"
    done
done
holds tmp
holds second

run 0 into result wsort -T absent "${spill[@]}" large
matches "$output" '^wsort: absent: note: cannot create .*: No such file or directory; spilling to the other folders$'
same result large.sorted
run 2 wsort --lines -S 8M -T absent -T missing large
said_only 'wsort: missing: cannot create a temporary file: No such file or directory'

# The file loses all that was written, with or without its size.
cat >lose <<'END'
for file in /proc/$CALLER/fd/*; do
    case $(readlink "$file") in
    "$(pwd -P)"/tmp/*) truncate -s 0 "$file" && truncate -s "$1" "$file" ;;
    esac
done
END
cp small out/list
for size in 0 20M; do
    run 2 inject "read tmp/* 1 run sh lose $size" -- wsort "${spill[@]}" -o out/list large
    said_only 'wsort: tmp: a temporary file is damaged: it does not hold what was written to it'
    same out/list small
done
