#!/usr/bin/env bash
# How much temporary space a sort takes, and that a long row passes the budget under the name sort.
source "$(dirname "$0")/../../support/check.sh"
needs localedef
cd "$scratch"
ln -s "$build/wsort" sort
localedef -i en_US -f UTF-8 ./en_US.UTF-8 || skip 'needs the sources of en_US'

"$build/mklist" words200k >some
for suffix in a B é d; do sed "s/\$/$suffix/" some; done >words
paste -d' ' - - - - - - - - - - - - - - - - <words >rows
paste -sd"$(printf ' %.0s' {1..40000})\\n" words >long

# fits PERCENT LIST ARGUMENT...: it spills, into no more than that share of the list's size, and
# writes what it does from memory.
fits() {
    local blocks=$(($(wc -c <"$2") * $1 / 100 / 1024))
    local ours=(env LOCPATH="$scratch" LC_ALL="${locale:-C}" ./sort)
    (ulimit -f "$blocks" && exec "${ours[@]}" -S8M -T . --stats "${@:2}" 2>stats) | cksum >ours ||
        fail "over $1 % for: ${*:2}: $(<stats)"
    grep -q 'bytes spilled  *[1-9]' stats || fail "no spill for: ${*:2}"
    "${ours[@]}" "${@:2}" 2>/dev/null | cksum | cmp -s - ours || fail "wrong output for: ${*:2}"
}

fits 130 words
fits 130 words -f
fits 130 rows -k3,3 -k2,2r
fits 130 rows -s -k16
fits 130 long
fits 130 long -k2,2 -k3
sort words >sorted
tac sorted >reversed
fits 130 sorted
fits 130 reversed
locale=en_US.UTF-8 fits 130 words
locale=en_US.UTF-8 fits 130 long

# One row of 11 MB
{ tr '\n' ' ' <words && echo && head rows; } >giant
for flags in '' '-k2,2 -k3,3' -fu -m; do
    # shellcheck disable=SC2086
    run 0 cmp <(./sort -S8M -T . $flags giant) <(sort $flags giant)
done
run 0 cmp <(./sort -S8M -T . -k2,2 -k3,3 < <(cat giant)) <(sort -k2,2 -k3,3 giant)
run 0 ./sort -S8M -c -k2,2 -k3,3 < <(sort -k2,2 -k3,3 giant)
run 2 "$build/wsort" -S8M -k2,2 -k3,3 giant
said 'the most that the memory budget allows'

# A library that cannot be loaded costs only the compression.
mkdir broken
touch broken/libzstd.so.1
LD_LIBRARY_PATH=$scratch/broken fits 130 words --compress-program=gzip
run 0 grep -c '^sort: --compress-program: temporary files are not compressed' stats

[[ $(ldd ./sort) == *libc.so.6* && $(PATH=$PATH:/sbin ldconfig -p) == *libzstd.so.1* ]] ||
    skip 'the rest needs libzstd, and glibc to load it'
fits 60 words --compress-program=never-run
fits 60 rows -k2,2 --compress-program=gzip
fits 60 long --compress-program=gzip
