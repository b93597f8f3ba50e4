#!/usr/bin/env bash
# -o names one of the inputs, so the only copy is at stake.
source "$(dirname "$0")/faults.sh"
needs gzip xz zstd bzip2 tar ar iconv

# refused TYPE ARGUMENTS...: wsort leaves out/list as it is.
refused() {
    cp out/list before
    run 2 wsort -o out/list "${@:2}"
    said "out/list: not replaced, since it is an input that $1"
    said 'give -o another name, or '
    same out/list before
    holds out list
}

never_replaced() {
    local flag
    for flag in -u -m --lines --raw -z --decompress; do
        refused "looks like $1" "$flag" small out/list
    done
    refused "looks like $1" <out/list
    refused "looks like $1" link
}

ln -s out/list link
for program in gzip xz zstd bzip2; do
    "$program" <small >out/list
    never_replaced "$program"
done
xz --format=lzma <small >out/list
never_replaced lzma
tar -cf out/list small
never_replaced tar
rm out/list && ar rcS out/list small
never_replaced ar
for magic in 'zip PK\x03\x04' '7z 7z\xbc\xaf\x27\x1c' 'rar Rar!\x1a\x07' 'lz4 \x04\x22\x4d\x18'; do
    printf '%b\0\1\n' "${magic#* }" >out/list
    never_replaced "${magic%% *}"
done
for encoding in UTF-32 UTF-32BE UTF-16LE UTF-16BE; do
    iconv -t "$encoding" <small >out/list
    never_replaced "${encoding:0:6}"
done

iconv -t UTF-16 <small >utf16
cp utf16 out/list
refused 'looks like UTF-16' --lines out/list
run 0 wsort -o out/list out/list
same out/list small.sorted
cat medium utf16 >out/list
refused 'seems to mix' out/list
refused 'seems to mix' --lines out/list
cat utf16 small >out/list
refused 'seems to mix' out/list

# joined TYPE: out/list has three plain lines, and then a file of that type.
joined() {
    refused 'seems to mix' out/list
    said "out/list:4: $1 seems to begin here"
    refused 'seems to mix' --lines out/list
}
for program in gzip xz zstd bzip2; do
    seq 4 6 | "$program" | cat <(seq 3) - >out/list
    joined "$program"
    "$program" -c medium | cat <(seq 3 && printf unended) - >out/list
    joined "$program"
done
for order in LE BE; do
    { seq 3 && printf '\357\273\277a\nb\n' | iconv -f UTF-8 -t "UTF-32$order"; } >out/list
    joined UTF-32
    # The first character has a low byte of 0.
    for words in '\357\273\277一个\n中国\n' '一个\n中国\n你好\n世界\n'; do
        { seq 3 && printf %b "$words" | iconv -f UTF-8 -t "UTF-16$order"; } >out/list
        joined UTF-16
    done

    # A last line without a line end may read as UTF-8 by chance, but an appended word does not.
    for words in 'hello\n你好' 'ok\n晚上' 'ok\n晚上好' 'a\nनमस्ते' 'a\nਸਤ' '马上\n晚上'; do
        printf '\357\273\277%b' "$words" | iconv -f UTF-8 -t "UTF-16$order" >out/list
        run 0 wsort -o out/list out/list
        same out/list <(printf '%b\n' "$words" | LC_ALL=C sort)
    done
    for word in a fig HELLO $'fig\nyam'; do
        printf '\357\273\277ok\n' | iconv -f UTF-8 -t "UTF-16$order" >out/list
        echo "$word" >>out/list
        refused 'seems to mix' out/list
    done
done

# Line ends at both odd and even offsets are not UTF-16, and a magic number alone is no stream.
for words in 'a\0b\0c\0\nd\0e\0f\0\n' 'a\0\nb\x1f\x8b\x08cdefghij\ncBZh9\n'; do
    printf %b "$words" >out/list
    gives /dev/null wsort --lines -o out/list out/list
    same out/list <(printf %b "$words")
done

# ---- Writing directly into an input

# not_overwritten CAUSE
not_overwritten() {
    local command
    cp out/list before
    for command in '-o /dev/fd/3 out/list 3<>out/list' '-m out/list 1<>out/list'; do
        run 2 bash -c "wsort $command"
        said "not replaced, since it is an input that $1"
        same out/list before
    done
}
gzip <small >out/list
not_overwritten 'looks like gzip'
cat medium utf16 >out/list
not_overwritten 'seems to mix'
printf 'b\n%0101d\na\n' 0 >out/list
not_overwritten 'would lose its dropped lines'
run 0 bash -c 'wsort out/list >>out/list'
same out/list <(cat before && printf 'a\nb\n')
cp small out/list
run 0 bash -c 'wsort -o /dev/fd/3 out/list 3<>out/list'
same out/list small.sorted

# A packed file that is no input may go, and so may a list beside a packed input.
gzip <small >out/list
gives /dev/null wsort -o out/list small
gzip <small >small.gz
gives /dev/null wsort -u -o out/list out/list small.gz
same out/list small.sorted

# ---- Dropped lines

for size in 101 1023 1024 1025 1040 65536 70000 3000000 200; do
    head -c "$size" /dev/zero | tr '\0' y
    echo
done >long
head -n 4 long | cat - medium <(tail -n 5 long) | head -c -1 >mixed
as_saved() { cat; }
with_crlf() { printf '\357\273\277' && sed 's/$/\r/'; }
with_cr() { tr '\n' '\r'; }
as_utf16() { iconv -t UTF-16; }
for form in as_saved with_crlf with_cr as_utf16; do
    rm out/*
    "$form" <mixed >out/list
    chmod 640 out/list
    run 0 wsort -S 8M -o out/list out/list
    said 'out/list.dropped: saved here: the 9 dropped lines'
    same out/list medium.sorted
    same out/list.dropped long
    equal "$(stat -c %a out/list.dropped)" 640
done

# No file is overwritten, nor is a link followed.
ln -s nowhere out/list.dropped.1
cp mixed out/list
run 0 wsort -o out/list <./link
said 'out/list.dropped.2: saved here'
same out/list.dropped.2 long
holds out list list.dropped list.dropped.1 list.dropped.2

rm out/*
cat medium.sorted long >out/list
run 0 wsort -m -o out/list out/list
same out/list.dropped long

# The lines of another input are still in it.
rm out/list.dropped
run 0 wsort -o out/list out/list mixed
holds out list

cp mixed out/list
run 2 bash -c 'ulimit -f 1000; exec wsort -o out/list out/list'
said 'out/list: not replaced, since its dropped lines cannot be saved beside it: File too large'
same out/list mixed
holds out list
