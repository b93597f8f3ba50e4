#!/usr/bin/env bash
# --header: the first lines stay on top, however the input arrives and the rest is treated.
source "$(dirname "$0")/../../support/check.sh"
cd "$scratch"
PATH=$build:$PATH

# gives INPUT OUTPUT ARGUMENT...: both as printf's %b reads them; from a file and from a pipe.
gives() {
    printf %b "$1" >input
    printf %b "$2" >expected
    writes "${@:3}" <input
    writes "${@:3}" < <(cat input)
}

writes() {
    run 0 wsort -o result "$@"
    said_only ''
    run 0 cmp result expected
}

long=$(printf %040000d 0)
gives 'z\nb\na\n' 'z\na\nb\n' --header
gives 'z\nb\na\n' 'a\nb\nz\n' --header=0
gives 'z\nb\na' 'z\nb\na\n' --header=99999999999999999999
gives '' '' --header
gives 'z' 'z\n' --header
gives "\n$long\n\nb\na" "\n$long\na\nb\n" --header=2
gives 'a\na\nb\na\n' 'a\nb\na\n' --header -ru
gives 'a\na\na\n' 'a\n      2 a\n' --header --count
gives 'n,m\na,10\nb,9\n' 'n,m\nb,9\na,10\n' --header -t, -k2n
gives 'a\nb\nc\nc\na\n' 'a\nc\na\nb\n' --header --by-count
gives 'a\nc\na\nc\n' 'a\nc\na\n' --header -u --keep-order
echo a >unwanted
gives 'a\nc\na\nb\n' 'a\nb\nc\n' --header --without unwanted
gives 'z\n\1\0b\0a\0' 'z\n\1\0a\0b\0' --header -z
gives '\xef\xbb\xbfz\r\nb\r\na\r\n' 'z\na\nb\n' --header
gives '\xef\xbb\xbfz\r\nb\r\na\r\n' '\xef\xbb\xbfz\r\na\r\nb\r\n' --header --lines
gives 'z\rb\ra\r' 'z\na\nb\n' --header
gives '\xff\xfez\0\n\0b\0\n\0a\0' 'z\na\nb\n' --header

run 2 wsort --header=-1
said_only "wsort: --header takes a number of lines, not '-1'"
run 2 wsort --header -S 8M < <(head -c 3000000 /dev/zero | tr '\0' x)
said 'the header is longer than'

# ---- Line numbers

run 0 wsort --header -c <<<$'z\na\nb'
run 1 wsort --header=2 -c <<<$'z\ny\nb\na'
said_only 'wsort: standard input:4: disorder: a'
printf 'z\n%s\nb\n%s\na\n' "$long" "1$long" >list
run 0 wsort --header=2 -o list list
said 'list:4: word of more than 100 bytes'
equal "$(<list)" $'z\n'"$long"$'\na\nb'
equal "$(<list.dropped)" "1$long"

# ---- Several inputs

: >empty
printf 'z\ny\nb\nd\n' >one
printf '\xef\xbb\xbfz\r\ny\r\na\r\n' >two
printf 'c\ne\n' >bare
for action in -s -m; do
    printf 'z\ny\na\nb\nd\n' >expected
    writes "$action" --header=2 empty one two empty
    run 0 wsort "$action" --header=2 one bare
    equal "$stdout" $'z\ny\nb\nc\nd\ne'
    equal "$stderr" "wsort: bare:1: this line is not the first input's header, so it is sorted with the rest"
done

# ---- Large inputs: read in ranges, packed, spilled, and with a header of many chunks

seq 1500000 -1 1 >large
gzip -1k large
for lines in 1 100000; do
    { head -n "$lines" large && tail -n +$((lines + 1)) large | sort; } >expected
    writes --header="$lines" large
    writes --header="$lines" -S 8M large.gz
    writes --header="$lines" -S 8M -u large large
    run 0 wsort --header="$lines" -c result
done
head -n 100000 large >top
writes --header=100000 top large
