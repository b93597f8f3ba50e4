#!/usr/bin/env bash
# Compressed lists: whole, cut, damaged, and plain lists that only start like them.
source "$(dirname "$0")/faults.sh"
needs gzip xz zstd bzip2

piped() {
    # shellcheck disable=SC2002 # it must be a pipe
    cat "$1" | "${@:2}"
}

sort small medium >both.sorted
for program in gzip xz zstd bzip2; do
    "$program" -1 <medium >packed
    gives medium.sorted wsort packed
    gives medium.sorted piped packed wsort
    gives both.sorted wsort small - <packed
    for flag in --lines --raw; do
        gives medium.sorted wsort "$flag" --decompress packed
        run 0 into result wsort "$flag" packed
        said "packed: looks like $program, but is taken as it is; --decompress"
    done
    run 0 into result wsort --lines packed
    sort packed | cmp - result

    "$program" <small | cat - packed >twice
    gives both.sorted wsort twice
    "$program" <small.sorted >sorted
    gives both.sorted wsort -m sorted medium.sorted
    gives /dev/null wsort -c sorted
    "$program" </dev/null >empty
    gives /dev/null wsort empty

    size=$(stat -c %s packed)
    head -c 8 packed >bad.1
    head -c "$((size / 2))" packed >bad.2
    head -c "$((size - 1))" packed >bad.3
    { cat bad.2 && printf 'damage' && tail -c "+$((size / 2 + 7))" packed; } >bad.4
    cat packed small >bad.5
    for bad in bad.?; do
        run 2 wsort -o out/list "$bad"
        said "$bad: cannot unpack it: "
        run 2 piped "$bad" env BZIP2=-q wsort
        equal "$stdout" ''
    done
    holds out

    run 2 env PATH="$scratch/bin" wsort packed
    said_only "wsort: packed: cannot run $program to unpack it: No such file or directory"
done

gzip -1 <large >large.gz
gives large.sorted wsort "${spill[@]}" --decompress large.gz
tr '\n' '\0' <small | gzip >zero.gz
gives <(tr '\n' '\0' <small.sorted) wsort -z --decompress zero.gz
printf '\377\376b\0\r\0\n\0a\0' | gzip >'a name; with &'
gives <(printf 'a\nb\n') wsort -- 'a name; with &'
gives large.sorted bash -c 'trap "" CHLD; exec wsort large.gz'
gives <(sort small{,,,,,,,,,}) bash -c 'ulimit -n 16; exec wsort -m sorted{,,,,,,,,,}'

for start in BZh BZh9 'BZh91AY&SY' '\x1f\x8b\x08' '\x28\xb5\x2f\xfd' '\xfd7zXZ' 'PK\x03\x04' \
    '!<arch>' 070701; do
    printf '%b\nword\nother\n' "$start" >list
    gives <(sort list) wsort list
    gives /dev/null wsort -o list list
done

fake gzip 'exit 0'
run 2 wsort large.gz
said 'gzip stopped before the end'
fake gzip 'kill -9 $$'
run 2 wsort large.gz
said 'gzip was ended by a signal'
fake gzip 'yes complaint | head -n 100000 >&2; exit 1'
run 2 wsort large.gz
said_only 'wsort: large.gz: cannot unpack it: complaint'
