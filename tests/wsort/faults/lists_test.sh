#!/usr/bin/env bash
# The list operations, when a spill fails in either pass or a file of --without cannot be read.
source "$(dirname "$0")/faults.sh"
needs_inject

# fails RULE MESSAGE ARGUMENTS...: the run names the cause, and leaves its output file as it was.
fails() {
    cp small out/list
    run 2 inject --no-io-uring "$1" -- wsort "${spill[@]}" -o out/list "${@:3}"
    said_only "wsort: $2"
    same out/list small
    holds out list
    holds tmp
}

# Each pass spills the list in about 30 writes.
for flags in '-u --keep-order' '--by-count'; do
    read -ra operation <<<"$flags"
    for when in 2 45; do
        fails "write tmp/* $when ENOSPC" 'tmp: cannot write a temporary file: No space left on device' \
            "${operation[@]}" large
    done
    fails 'read tmp/* 2 EIO' 'tmp: cannot read a temporary file: Input/output error' \
        "${operation[@]}" large
    fails 'write out/* 3 EDQUOT' 'out/list: Disk quota exceeded' "${operation[@]}" large
done

fails 'read medium 3+ EIO' 'medium: Input/output error' --without=medium large
