#!/usr/bin/env bash
# A file changes before one of wsort's reads: it sorts one version whole, or says that it cannot.
source "$(dirname "$0")/faults.sh"
needs_inject

# An old time, so that a change shows however coarse the file system's clock is.
touch -d 2001-01-01 small.sorted medium.sorted
fresh() {
    cp -p "$input" file
}

# Each change keeps the list sorted, so the right output is one version of the file.
grow='run echo z >>file'
shrink='run truncate -s 1000 file'
overwrite='run cat other 1<>file'

one_version() {
    if ((status == 0)); then
        cmp -s result file || same result "$input"
    else
        equal "$status" 2
        said 'wsort: file: file changed while it was being read'
    fi
}

input=medium.sorted
tr x y <"$input" >other
sweep fresh one_version 'read,ring [!/]*' "$overwrite" -- wsort --parallel=1 file
sweep fresh one_version 'read file' "$shrink" --no-io-uring -- wsort --parallel=2 file
for change in "$grow" "$shrink" "$overwrite"; do
    sweep fresh one_version 'read,ring [!/]*' "$change" -- wsort -m file /dev/null
done

input=small.sorted
tr x y <"$input" >other
for change in "$grow" "$shrink" "$overwrite"; do
    sweep fresh one_version 'read file' "$change" -- wsort file
done
# Within the second of its last change.
sweep fresh one_version 'read file' "$overwrite; touch -d '2001-01-01 00:00:00.5' file" -- wsort file

# A tiny file gets little memory, and then grows before it is opened.
head -n 1 small >file
run 2 inject 'open file 1 run cat large >>file' -- wsort file
said_only 'wsort: out of memory: an input is far larger than its size was at the start'

# ---- The output is an input, which changes once it has been read

changed='not replaced, since it is an input that changed during the sort'
fresh_list() {
    cp small out/list
    touch -d 2001-01-01 out/list
}

# Up to the last call before the rename, the late line is sorted or stays where it is.
keeps_late_line() {
    if ((status == 0)); then
        same out/list <(cat small.sorted && echo z)
    else
        equal "$status" 2
        said changed
        same out/list <(cat small && echo z)
    fi
    holds out list
}
append='run echo z >>out/list'
for rule in --no-io-uring 'tmpfile * 1+ EOPNOTSUPP' 'spawn * 1+ EAGAIN'; do
    sweep fresh_list keeps_late_line 'write,chmod,link,close out*' "$append" "$rule" -- \
        wsort -o out/list out/list
done

# It is overwritten, or another file with its size and time takes its name.
tr x y <small >other
touch -d 2001-01-01 other
for change in 'cp other out/list' 'cp -p other next && mv next out/list'; do
    fresh_list
    run 2 inject "link * 1 run $change" -- wsort -o out/list out/list
    said_only "wsort: out/list: $changed"
    same out/list other
    holds out list
done

# The same under the name sort, and where the output goes directly into the file.
ln -s "$(command -v wsort)" sort
fresh_list
run 2 inject "link * 1 $append" -- ./sort -o out/list out/list
said_only "sort: out/list: $changed"
fresh_list
run 2 inject "read pipe:* 1 $append" -- bash -c 'exec wsort --parallel=1 out/list - 1<>out/list' < <(echo a)
said_only "wsort: standard output: $changed"
same out/list <(cat small && echo z)

# Nothing is lost with a file that has been moved away, nor promised for one that is no input.
fresh_list
gives /dev/null inject 'link * 1 run mv out/list moved' -- wsort -o out/list out/list
same out/list small.sorted
gives /dev/null inject "link * 1 $append" -- wsort -o out/list medium
same out/list medium.sorted
