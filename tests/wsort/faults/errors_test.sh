#!/usr/bin/env bash
# A system call fails: the output is right all the same, or the error is named and nothing changes.
source "$(dirname "$0")/faults.sh"
needs_inject

with_old() {
    cp small out/list
}

right_or_refused() {
    if ((status == 0)); then
        same out/list small.sorted
    else
        equal "$status" 2
        matches "$output" '^wsort: [a-z/.]+: .*Input/output error'
        same out/list small
    fi
    holds out list
}

# Each call on a file in turn, for a sort, a merge, and a file that must be copied into place.
calls='open,read,write,close,link,chmod,rename'
split -n r/2 small.sorted half.
sweep with_old right_or_refused "$calls [!/]*" EIO -- wsort -o out/list out/list
sweep with_old right_or_refused 'open,read half.*' EIO -- wsort -m -o out/list half.*
sweep with_old right_or_refused "$calls out*" EIO 'tmpfile * 1+ EOPNOTSUPP' -- wsort -o out/list small

with_old
while IFS='|' read -r rule message; do
    run 2 inject --no-io-uring "$rule" -- wsort "${spill[@]}" -o out/list large
    said_only "wsort: $message"
    same out/list small
    holds out list
    holds tmp
done <<'EOF'
read large 3+ EIO|large: Input/output error
write tmp/* 2 ENOSPC|tmp: cannot write a temporary file: No space left on device
read tmp/* 2 EIO|tmp: cannot read a temporary file: Input/output error
write out/* 3 EDQUOT|out/list: Disk quota exceeded
close out/#* 1 EDQUOT|out/list: Disk quota exceeded
rename * 1 ENOSPC|out/list: cannot put the new file in place: No space left on device
EOF

# A file that is probed, and then read in ranges.
right_or_named() {
    if ((status == 0)); then
        same result medium.sorted
    else
        equal "$status" 2
        said 'wsort: medium: Input/output error'
    fi
}
sweep true right_or_named 'open,read medium' EIO --no-io-uring -- wsort medium

# A pipe among several inputs gathers in one bucket. Its spilled words are then read to sample them,
# to split them and to write them. The equal ones are too long for their bucket's prefix to hold.
sed 's/^....../hundred/; s/.*/&&&/' large >equal
: >empty
for input in large equal; do
    for when in 1 20 40 60 100; do
        run 2 into result inject "read tmp/* $when EIO" -- wsort "${spill[@]}" - empty < <(cat "$input")
        said_only 'wsort: tmp: cannot read a temporary file: Input/output error'
    done
done

run 2 into result inject 'close result 1 EIO' -- wsort small
said_only 'wsort: standard output: Input/output error'
run 2 inject 'read pipe:* 2 EIO' -- wsort < <(cat medium)
said_only 'wsort: standard input: Input/output error'
run 2 inject --no-io-uring 'read medium.sorted 2+ EIO' -- wsort -c medium.sorted
said_only 'wsort: medium.sorted: Input/output error'

# What wsort can do without: threads and children, O_TMPFILE, random bytes.
for rule in 'spawn * 1+ EAGAIN' 'tmpfile * 1+ EOPNOTSUPP' 'random * 1+ EPERM'; do
    with_old
    run 0 inject "$rule" -- wsort --parallel=4 "${spill[@]}" -o out/list large
    said_only ''
    same out/list large.sorted
    holds out list
    holds tmp
done
for when in 1+ 2+; do
    gives large.sorted inject "spawn * $when EAGAIN" -- wsort --parallel=4 large
    gives large.sorted inject "spawn * $when EAGAIN" -- wsort --parallel=4 < <(cat large)
done
