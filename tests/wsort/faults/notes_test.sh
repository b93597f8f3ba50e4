#!/usr/bin/env bash
# The output is not saved in the way that the old file was, or that its name promises.
source "$(dirname "$0")/faults.sh"
ln -s "$(command -v wsort)" sort

# in_place TEXT NOTE OPTION...
in_place() {
    printf %b "$1" >list
    run 0 wsort "${@:3}" -o list list
    said_only "${2:+wsort: list: sorting it in place $2}"
    same list <(printf 'a\nb\n')
}

mark='\357\273\277'
for option in -u -k1; do
    in_place 'b\r\na\r\n' 'drops its carriage returns' "$option"
    in_place 'b\ra\r' 'drops its carriage returns' "$option"
    in_place "${mark}b\na\n" 'drops its byte-order mark' "$option"
    in_place "${mark}b\r\na\r\n" 'drops its byte-order mark and carriage returns' "$option"
    in_place 'b\na\n' '' "$option"
done
in_place '\377\376b\0\n\0a\0\n\0' 'turns its UTF-16 into UTF-8, without a byte-order mark'
in_place '\377\376b\0\r\0\n\0a\0' \
    'turns its UTF-16 into UTF-8, without a byte-order mark or carriage returns'
in_place 'b\r\na\r\n' '' --crlf
in_place "${mark}b\r\na\r\n" 'drops its byte-order mark' --crlf

# No note where the file keeps them.
printf 'a\r\nb\r\n' | tee list >before
gives /dev/null wsort -o other list
gives /dev/null wsort --lines -o list list
gives /dev/null ./sort -o list list
same list before
gives /dev/null bash -c 'wsort list >>list'

plain="the output is plain text, though the file's name ends in"
for suffix in .gz .xz .zst .bz2 .zip; do
    run 0 wsort -k1 -o "out/list$suffix" small
    said "wsort: out/list$suffix: $plain $suffix;"
    same "out/list$suffix" small.sorted
done
run 0 into list.gz wsort small
said "wsort: standard output: $plain .gz;"

gives /dev/null wsort --lines -o list.gz small
gives /dev/null ./sort -o list.gz small
gives /dev/null wsort -o list.gz.txt small
mkfifo fifo.gz
cat fifo.gz >/dev/null &
gives /dev/null wsort -o fifo.gz small
wait $!
