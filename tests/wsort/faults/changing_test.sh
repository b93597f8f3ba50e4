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
