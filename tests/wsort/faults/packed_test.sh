#!/usr/bin/env bash
# Compressed lists: whole, cut, damaged, and plain lists that only start like them.
source "$(dirname "$0")/faults.sh"
needs gzip xz zstd bzip2 busybox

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

# zstd has 16 magic numbers for frames that it skips.
for digit in 4f 5{0..9} 5{a..f} 60; do
    { printf '%b*M\x18\2\0\0\0ab' "\x$digit" && zstd <small; } >list
    run 0 into result wsort list
    if cmp -s result small.sorted; then echo "$digit"; fi
done >known
same known <(printf '%s\n' 5{0..9} 5{a..f})

# gzip accepts the zeros with which a tape pads a file.
gzip <small | cat - <(head -c 512 /dev/zero) >padded
gives small.sorted wsort padded

# Of xz's defaults, only the limits count.
cat <(xz <small) <(xz <medium) >twice
for defaults in --single-stream $'-T 1\t--single -M 200MiB' '--format raw' -t; do
    gives both.sorted env XZ_DEFAULTS="$defaults" wsort twice
done
for limit in '-M 1MiB' --memlimit-decompress=1MiB; do
    run 2 env XZ_DEFAULTS="--single-stream $limit" wsort twice
    said 'Memory usage limit reached'
done

# BusyBox's programs ignore what follows a stream, in silence.
mkdir busybox
echo >line_end
zstd -q small
with_busybox=(env PATH="$PWD/busybox:$PATH")
for program in gzip xz bzip2; do
    ln -s "$(command -v busybox)" "busybox/$program"
    "$program" -1 <small >first
    "$program" -1 <medium | cat first - >twice
    gives both.sorted "${with_busybox[@]}" wsort twice
    gives <(sort small{,}) "${with_busybox[@]}" wsort first first
    echo | cat - first >parted
    for tail in small large line_end parted small.zst; do
        cat first "$tail" >bad
        run 2 "${with_busybox[@]}" wsort bad
        said "bad: cannot unpack it: $program stopped before the end"
    done
done

# What wsort adds to find that out never shows, wherever a read ends in it.
for size in 0 1 {16366..16386}; do
    head -c "$size" medium >list
    gives <(sort list) piped <(bzip2 <list) wsort
done

# A program that succeeds may say what it likes.
fake bzip2 "echo 'a library cannot be preloaded' >&2; exec $(command -v bzip2) \"\$@\""
gives both.sorted wsort twice

fake gzip 'exit 0'
run 2 wsort large.gz
said 'gzip stopped before the end'
fake gzip 'kill -9 $$'
run 2 wsort large.gz
said 'gzip was ended by a signal'
fake gzip 'yes complaint | head -n 100000 >&2; exit 1'
run 2 wsort large.gz
said_only 'wsort: large.gz: cannot unpack it: complaint'
