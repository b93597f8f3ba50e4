#!/usr/bin/env bash
# wsort on the target against GNU sort on this machine.
source "$(dirname "$0")/target.sh"

lists=$NATIVE_BUILD/tests/cross/lists

# gives EXPECTED ARGUMENT...: wsort writes the bytes of that file.
gives() {
    run 0 emulate wsort -o got "${@:2}"
    cmp got "$1" || fail "wrong output from: wsort ${*:2}"
}

# as_sort ARGUMENT...
as_sort() {
    sort "$@" >expected
    gives expected --lines --parallel=3 "$@"
}

for list in "$lists"/*; do
    head -c 2000000 "$list" >"${list##*/}"
    as_sort "${list##*/}"
done

as_sort -f wlist5
as_sort -u wlist5 few
as_sort -fur wlist5
as_sort -fs wlist5
sort wlist5 | uniq -c >expected
gives expected --lines --count wlist5

# Keys are packed several bytes at a time, and -g's depend on the target's long double.
seed=${TEST_SEED:-$RANDOM}
echo "TEST_SEED=$seed"
awk -v seed="$seed" '
    function pick(choices, all) { return all[1 + int(rand() * split(choices, all, ","))] }
    function digits(most, text) {
        for (most = int(rand() * most); most >= 0; most--)
            text = text int(rand() * 10)
        return text
    }
    BEGIN {
        srand(seed)
        for (line = 0; line < 5000; line++)
            print pick(",-") digits(24) "." digits(20), pick(",-") digits(6) pick("e,e-") digits(2),
                digits(3) pick(",K,M,G"), pick("Jan,feb,DEC,none"),
                "v" digits(2) pick(".,~,-rc") digits(12)
    }' >table
for key in 1,1n 1,1nr 2,2g 3,3h 4,4M 5,5V; do
    as_sort -k"$key" table
done
as_sort -s -t. -k2.3,2.9 -k1,1nr table

sort wlist5 | uniq -d >expected
gives expected --lines --repeated wlist5
awk '!seen[$0]++' wlist5 >expected
gives expected --lines --parallel=3 -u --keep-order wlist5

sort wlist5 >first
sort wlist6 >second
as_sort -m first second
run 0 emulate wsort --lines -c second
run 1 emulate wsort --lines -c wlist6

# The contest's rules, and from one pipe into another.
grep -axE '.{1,100}' second >words
gives words --parallel=1 wlist6
gives words --parallel=4 --allocator=mutex wlist6
emulate wsort --parallel=3 < <(cat wlist6) 2>warnings | cmp - words || fail 'wrong through pipes'

{ head -n 20000 cyrillic && echo '𝄞 clef'; } >utf-8
sort utf-8 >expected
for encoding in UTF-16LE UTF-16BE; do
    { printf '\xef\xbb\xbf' && sed 's/$/\r/' utf-8; } | iconv -f UTF-8 -t "$encoding" >utf-16
    gives expected utf-16
done

# That it does spill shows when it has nowhere to.
as_sort -S8M -T . "$lists/wlist6"
run 2 emulate wsort -S8M -T missing -o got "$lists/wlist6"
said missing

if [[ $TARGET == core2duo ]]; then
    gives words --kernel=sse2 wlist6
    gives words --kernel=portable wlist6
    run 2 emulate wsort --kernel=avx2 wlist6
    said 'a kernel that this processor can run'
fi
