#!/usr/bin/env bash
# Limits on file size and descriptors, closed descriptors, and a reader that leaves.
source "$(dirname "$0")/faults.sh"

# limited OPTION VALUE COMMAND...
limited() (
    ulimit "$1" "$2"
    exec "${@:3}"
)

cp medium out/list
run 2 limited -f 100 wsort -o out/list out/list
said_only 'wsort: out/list: File too large'
run 2 into result limited -f 100 wsort medium
said_only 'wsort: standard output: File too large'
run 2 limited -f 1000 wsort "${spill[@]}" -o out/list large
said_only 'wsort: tmp: cannot write a temporary file: File too large'
run 2 wsort --lines -S 8M -T missing -o out/list large
said_only 'wsort: missing: cannot create a temporary file: No such file or directory'
same out/list medium
holds out list
holds tmp

# Sixteen descriptors, for a spill with many threads and for a merge of any number of files.
gives large.sorted limited -n 16 wsort --parallel=16 "${spill[@]}" large
run 0 limited -n 16 wsort --parallel=16 "${spill[@]}" -o out/list <(cat large)
same out/list large.sorted
# A budget that has room for more than one worker, and an input that it has no room for.
gives <(sed 'p;p;p;p;p' large.sorted) limited -n 16 wsort --parallel=16 -S 32M -T tmp large{,,,,,}
split -n l/40 large piece.
gives large.sorted limited -n 16 wsort --parallel=16 "${spill[@]}" piece.*
gives large.sorted limited -n 16 wsort --parallel=16 piece.*
for files in {8..13} 100; do
    rm piece.*
    split -n "r/$files" medium.sorted piece.
    gives medium.sorted limited -n 16 wsort -m piece.*
    run 0 limited -n 16 wsort -m -o piece.aa piece.*
    same piece.aa medium.sorted
done

# No file takes the place of a closed standard descriptor.
closing() {
    eval '"${@:2}"' "$1"
}
cp small out/list
run 2 closing '<&-' wsort -o out/list
said_only 'wsort: standard input: Bad file descriptor'
run 2 closing '<&-' wsort -m small.sorted -
said 'wsort: standard input: Bad file descriptor'
for closed in '2>&-' '>&- 2>&-' '<&- >&- 2>&-'; do
    run 2 closing "$closed" wsort -o out/list missing
    same out/list small
    run 0 closing "$closed" wsort --stats -o out/new small
    same out/new small.sorted
done
run 2 closing '>&-' wsort "${spill[@]}" large
said_only 'wsort: standard output: Bad file descriptor'

# A closed pipe ends the run in silence, whether SIGPIPE kills or is ignored.
first_line() {
    env "$@" | head -n 1
}
for flags in large "${spill[*]} large" '-m large.sorted'; do
    read -ra arguments <<<"$flags"
    run 141 first_line --default-signal=PIPE wsort "${arguments[@]}"
    said_only "$(head -n 1 large.sorted)"
    run 2 first_line --ignore-signal=PIPE wsort "${arguments[@]}"
    said_only "$(head -n 1 large.sorted)"
done
holds tmp

# A merge does not feed on its own output.
merge_onto() {
    limited -f 4000 wsort -m "$@" >>"$1"
}
cp medium.sorted growing
run 0 merge_onto growing medium.sorted
same growing <(cat medium.sorted && sed p medium.sorted)
