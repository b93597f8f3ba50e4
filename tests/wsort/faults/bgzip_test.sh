#!/usr/bin/env bash
# Lists packed by bgzip give what gzip makes of them, however they end.
source "$(dirname "$0")/faults.sh"
needs gzip bgzip busybox

real=$(command -v bgzip)
fake bgzip "echo >>'$PWD/calls'; exec $real \"\$@\""
seq 100000 >numbers
"$real" <numbers >packed
"$real" -l 0 <medium >stored
gzip <small >member
size=$(stat -c %s packed)
first=$(($(od -An -tu2 --endian=little -j 16 -N 2 packed) + 1))

# changed OFFSET BYTES
changed() {
    head -c "$1" packed
    printf %b "$2"
    tail -c "+$(($1 + 1 + $(printf %b "$2" | wc -c)))" packed
}

cp packed good.whole
cp stored good.stored
head -c -28 packed >good.no_end
cat packed stored packed >good.joined
cat packed member packed >good.member
cat packed <(head -c 512 /dev/zero) >good.padded
changed 16 '\xff\0' >good.first_size
changed $((first + 16)) '\xff\xff' >good.second_size
for good in good.*; do
    gzip -dc <"$good" | sort >expected
    rm -f calls
    gives expected wsort "$good"
    gives expected wsort < <(cat "$good")
    [[ -e calls ]] || fail "bgzip did not run for $good"
done

for cut in $((first + 5)) $((size / 2)) $((size - 29)) $((size - 1)); do
    head -c "$cut" packed >"bad.$cut"
done
cat packed small >bad.text
cat "bad.$((size / 2))" packed >bad.joined
changed $((first - 8)) 'sum!' >bad.checksum
changed $((first - 4)) '\1\1' >bad.length
for bad in bad.*; do
    run 2 wsort -o out/list "$bad"
    said "$bad: cannot unpack it: "
done
holds out

sort numbers >expected
mkdir gzip busybox
ln -s "$(command -v gzip)" "$scratch/bin/wsort" gzip
gives expected env PATH="$PWD/gzip" wsort packed
ln -s "$(command -v busybox)" busybox/gzip
gives expected env PATH="$PWD/busybox:$PATH" wsort packed
run 2 env PATH="$PWD/busybox:$PATH" wsort bad.text

fake bgzip "$real \"\$@\" | sed 1d"
run 2 wsort packed
said 'what bgzip gave is not as long as the blocks state'
fake bgzip 'exit 0'
run 2 wsort packed
said 'bgzip stopped before the end'
