#!/usr/bin/env bash
# FUSE file systems, which lack O_TMPFILE, and can do little with a file that has been unlinked.
source "$(dirname "$0")/faults.sh"
needs_inject

no_tmpfile='tmpfile . 1+ EOPNOTSUPP'
unlinked='out/*deleted*'
export TMPDIR=tmp

# replaces RULE...
replaces() {
    cp medium out/list
    chmod 640 out/list
    gives /dev/null inject "$@" "$no_tmpfile" -- wsort -o out/list out/list
    same out/list medium.sorted
    equal "$(stat -c %a out/list)" 640
    holds out list
    holds tmp
}

# gocryptfs sets a mode by the file's name.
replaces "chmod $unlinked 1+ ENOENT"
# libfuse's hard_remove loses the file altogether.
replaces "write $unlinked 1+ ENOENT"

# rclone answers EIO for any attribute. From the old file alone, that is a real error.
replaces 'getxattr * 1+ EIO'
run 2 inject 'getxattr out/list:* 1+ EIO' -- wsort -o out/list small
said_only 'wsort: out/list: cannot put the new file in place: Input/output error'
same out/list medium.sorted
holds out list

# Without its cache, it cannot read what is being written, and closing brings back the name.
streams=("read $unlinked 1+ EPERM" 'remove * 1 run echo out/.wsort-* >name'
    "close $unlinked 1 run touch \$(cat name)")
replaces "${streams[@]}"
rm out/list
gives /dev/null inject "${streams[@]}" "$no_tmpfile" -- wsort -o out/list medium
same out/list medium.sorted
equal "$(stat -c %a out/list)" 644

# The output then waits in the temporary folder, which gets the blame for its own faults.
run 2 inject "${streams[@]}" "$no_tmpfile" 'write tmp/* 1 ENOSPC' -- wsort -o out/list small
said_only 'wsort: tmp: No space left on device'
run 2 inject "${streams[@]}" "$no_tmpfile" -- wsort -T missing -o out/list small
said_only 'wsort: missing: cannot create a temporary file: No such file or directory'
same out/list medium.sorted

# Such a folder is refused for spilling, before anything is left in it.
run 2 inject "${streams[@]}" 'tmpfile out 1+ EOPNOTSUPP' -- wsort --lines -S 8M -T out large
said_only 'wsort: out: cannot create a temporary file: Operation not supported'
holds out list
