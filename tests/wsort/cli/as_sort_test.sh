#!/usr/bin/env bash
# Under the name sort, a script gets from wsort what it gets from GNU sort.
source "$(dirname "$0")/../../support/check.sh"
[[ $(sort --version) == *'GNU coreutils'* ]] || skip 'needs GNU sort'
cd "$scratch"
ln -s "$build/wsort" sort

settings=()

# outcome PROGRAM NAME ARGUMENT...: `copy` is a fresh copy of the input, for -o to replace.
outcome() {
    local status=0
    cp input copy
    env "${settings[@]}" "$1" "${@:3}" <input >"$2.output" 2>"$2.errors" || status=$?
    { echo "$status" && cat copy; } >>"$2.output"
}

agrees() {
    outcome sort theirs "$@"
    outcome ./sort ours "$@"
    run 0 cmp ours.output theirs.output
    run 0 diff -a ours.errors theirs.errors
}

# refused TEXT ARGUMENT...: both fail, each in its own words.
refused() {
    run 2 sort "${@:2}" <input
    run 2 ./sort "${@:2}" <input
    matches "$output" '^sort: '
    said "$1"
}

printf '\xef\xbb\xbfb\r\n\nB\r\n\ta\1\n%0200d\n\xc3\xa4\na\0z\nb\r\na' 0 >input
for flags in '' -u -r -f -z -c -C -cz --check=q '-c input' -m '-o copy copy' 'input -u' '-- input' \
    '--batch-size=2 --compress-program=gzip' '--co cat' '--ba 2' \
    '-S +1M --parallel=+2 --batch-size=+2'; do
    # shellcheck disable=SC2086
    agrees $flags
done
printf 'b\n\ta\1\n' >input
agrees -c
refused absent absent
refused '--batch-size takes' --batch-size=1
refused '--batch-size takes' --batch-size=2x
refused 'no such option' --unknown
agrees -S ' 1M' --parallel ' 2'
POSIXLY_CORRECT=1 refused '-u: No such file' input -u
POSIXLY_CORRECT=1 refused '-o: No such file' input -o
POSIXLY_CORRECT=1 refused '-o: No such file' -- input -o copy
POSIXLY_CORRECT=1 agrees copy -o copy
POSIXLY_CORRECT=1 agrees input -ocopy input

printf 'b 10 xa\na  9 yc\nc 9 "z b"\nab 10 wb\n' | tee input >+1x
for flags in +1 '+1n -2 +0r' '+2.2' '+0.1 -0.2' '+1b -1.1b -r' '+0 -0 -s' '+1 -2 input -u' +1x '-y 5' \
    '-y input' -y0 -ry0 '-ry 5' '-y -r' '-t: -k2' '-- +1x' +99999999999999999999; do
    # shellcheck disable=SC2086
    agrees $flags
done
agrees -t ' ' -k3
refused "invalid key '+1 -2x': stray 'x'" +1 -2x
refused "invalid key '+1nM': options" +1nM
refused "invalid key '+1n -2M': options" +1n -2M
run 2 "$build/wsort" -y0
said '-y: no such option'
run 2 "$build/wsort" +1
said '+1: No such file'

seq 1000 | gzip >input
agrees
agrees -o copy copy

# ---- --files0-from

printf 'c\na' >one
printf 'b\n' >$'two\nlines'
for list in 'one\0' 'one' 'one\0two\nlines\0one' "$(printf 'one\\0%.0s' {1..1024})"; do
    printf %b "$list" >input
    agrees --files0-from=-
    agrees --files0-from input -u
done
refused 'one: file operands cannot be combined' --files0-from=input one
refused 'one file at a time' --files0-from=input -c
refused 'absent: No such file' --files0-from=absent
refused '.: Is a directory' --files0-from=.
while read -r list text; do
    printf %b "$list" >input
    refused "$text" --files0-from=input
done <<'END'
\c input: no input from
one\0\0 input:2: invalid zero-length file name
one\0-\0 input:2: no file name of '-'
one\0absent absent: No such file
END

# ---- A file that grows while it is read. The merge cannot end before its output has been taken.

seq 100000 400000 >log
./sort -m log | { read -r && echo 500000 >>log && cat >/dev/null; } || fail 'a growing file is refused'

# ---- The locale

needs localedef
localedef -i de_DE -f UTF-8 ./de_DE.UTF-8 || skip 'there is no de_DE'
printf 'b\nZ\n\xc3\xa4\n\nA\na\n' >input
agrees_under() {
    settings=(-i PATH="$PATH" LOCPATH="$scratch" "$@")
    agrees
}
agrees_under LANG=de_DE.UTF-8
equal "$(head -n 4 ours.output)" $'\na\nA\n\xc3\xa4'
agrees_under LANG=de_DE.UTF-8 LC_TIME=xx_XX
agrees_under LANG=xx_XX
printf '1,5\n1.000\n1,25\n\xff\n\xc3\xa4\n' >input
settings=(-i PATH="$PATH" LOCPATH="$scratch" LC_NUMERIC=de_DE.UTF-8)
agrees -n
agrees_under LANG=C.UTF-8
seq 100 >input
for locale in C C.UTF-8 de_DE.UTF-8; do
    settings=(-i PATH="$PATH" LOCPATH="$scratch:/usr/lib/locale" LANG="$locale")
    agrees -R --random-source=input
done
