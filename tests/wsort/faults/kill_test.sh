#!/usr/bin/env bash
# SIGKILL leaves the old file or the whole new one, and nothing else.
source "$(dirname "$0")/faults.sh"
needs_inject

with_old() {
    cp "$input" out/list
}

without_old() {
    rm -f out/list
}

old_or_new() {
    equal "$status" 137
    cmp -s out/list "$input" || same out/list "$input.sorted"
    holds out list
    holds tmp
}

none_or_new() {
    equal "$status" 137
    [[ ! -e out/list ]] || { same out/list "$input.sorted" && rm out/list; }
    holds out
}

# At every call on one of the files.
input=small
sweep with_old old_or_new 'any [!/]*' kill -- wsort -o out/list out/list
sweep without_old none_or_new 'write,close,link out*' kill -- wsort -o out/list small

# Where the file must be copied into place.
input=medium
sweep with_old old_or_new 'write,close out/.wsort-*' kill 'link * 1+ ENOENT' -- \
    wsort -o out/list out/list

# While spilling, reading back and writing, with threads.
input=large
for moment in 'write tmp/* 3' 'read tmp/* 2' 'write out/* 2' 'spawn * 1'; do
    with_old
    status=0
    inject --no-io-uring "$moment kill" -- wsort "${spill[@]}" -o out/list out/list || status=$?
    old_or_new
done

# The child that renames is killed instead, and is dead before its call could go ahead.
cp small out/list
# shellcheck disable=SC2016 # inject sets CALLER
run 2 inject 'rename * 1 run kill -KILL $CALLER
    until grep -q "^State:.Z" /proc/$CALLER/status; do :; done' -- wsort -o out/list out/list
said 'wsort: out/list: cannot put the new file in place'
same out/list small
holds out list
