#!/usr/bin/env bash
# Under the name sort, -o writes into a file that it cannot replace, or not without changing it.
source "$(dirname "$0")/faults.sh"
ln -s wsort "$scratch/bin/sort"

old() {
    rm -f out/*
    cp medium out/list
    before=$(stat -c '%i %u:%g %a' out/list)
}

written_into() {
    same out/list "$1"
    equal "$(stat -c '%i %u:%g %a' out/list)" "$before"
    holds out "${@:2}"
    holds tmp
}

old
ln out/list out/other
run 0 sort -o out/list small
written_into small.sorted list other
run 0 sort -ro out/list out/other medium
written_into <("$build/wsort" -r small medium) list other

# An ordinary file is still replaced, and so is any under wsort's own name.
old
run 0 sort -o out/list small
[[ $(stat -c %i out/list) != "${before%% *}" ]] || fail 'the file was written into'
ln out/list out/other
run 0 wsort -o out/list medium
same out/other small.sorted

# The caller goes on writing to a file that it holds open. One that only reads keeps the old file.
old
run 0 sh -c '{ sort -o out/list out/list; echo end; } >>out/list'
written_into <(cat medium.sorted && echo end) list
old
run 0 sh -c '{ sort -o out/list small; echo end >&7; } 7>>out/list'
written_into <(cat small.sorted && echo end) list
old
run 0 sh -c '{ sort -o out/list small; cmp - medium; } <out/list'

needs_inject
old
run 0 inject 'renameat,renameat2 * 1 EBUSY' -- sort -o out/list small
written_into small.sorted list

# A failed copy keeps the whole result.
old
ln out/list out/other
run 2 inject 'write out/list 2 ENOSPC' -- sort -o out/list medium
matches "$output" '^sort: out/list: the whole new content is kept in (out/\.wsort-[0-9a-f]{16})
sort: out/list: .*No space left on device$'
same "${BASH_REMATCH[1]}" medium.sorted

user=(setpriv --reuid 4001 --regid 4001 --clear-groups)
"${user[@]}" true 2>/dev/null || skip 'the rest needs root, and setpriv'
chmod 777 tmp
# A folder that cannot be written, a sticky one, and an owner that cannot be kept.
for mode in 755 1777 777; do
    chmod "$mode" out
    old
    chmod 666 out/list
    before=$(stat -c '%i %u:%g %a' out/list)
    run 0 "${user[@]}" "$scratch/bin/sort" -T tmp -o out/list out/list
    written_into medium.sorted list
done
chmod 755 out

# Neither a bad temporary folder nor the umask is in the way.
sorts_in_place() {
    cat medium >out/list
    run 0 "${user[@]}" "$@" -o out/list out/list
    written_into medium.sorted list
}
sorts_in_place env TMPDIR=missing "$scratch/bin/sort"
sorts_in_place sh -c 'umask 777 && exec "$@"' sh "$scratch/bin/sort" -T tmp
run 0 inject 'linkat * 1 EPERM' -- "${user[@]}" sh -c 'umask 777 && exec "$@"' sh "$scratch/bin/sort" -T tmp -o out/list small
written_into small.sorted list

run 2 inject 'write out/list 1 EIO' -- "${user[@]}" "$scratch/bin/sort" -T missing -T tmp -o out/list small
matches "$output" 'is kept in (tmp/\.wsort-[0-9a-f]{16})'
same "${BASH_REMATCH[1]}" small.sorted
