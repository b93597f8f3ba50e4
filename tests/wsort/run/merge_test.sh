#!/usr/bin/env bash
# -m tells lines apart that agree in more than it compares at first: 31 bytes, or 64 of a key.
source "$(dirname "$0")/../read/tables.sh"

for size in 0 {28..33} {61..65}; do
    prefix=$(printf "%${size}s" '' | tr ' ' x)
    printf '%s\n' '' "$prefix" "$prefix"{1..300}{,' b',' a'}
done >list
: >empty
for order in '' -r -u -ru '-k1,1 -s' '-k1,1 -ru' '-k2 -k1,1r'; do
    read -ra flags <<<"$order"
    parts=()
    for part in 1 2 3 4 5; do
        sed -n "$part~3p" list | sort "${flags[@]}" >"part$part"
        parts+=("part$part")
        run 0 wsort -m --lines "${flags[@]}" -o result empty "${parts[@]}"
        says ''
        run 0 cmp result <(sort -m "${flags[@]}" "${parts[@]}")
    done
done

# With unsorted inputs, it shows which of two identical lines was taken first.
printf '%s\n' m a x b >part1
printf '%s\n' m m c x x d >part2
printf '%s\n' m e x >part3
for numbers in 1,2 2,1 1,2,3 3,2,1 2,3,1,2; do
    IFS=, read -ra parts <<<"part${numbers//,/,part}"
    run 0 wsort -m -o result "${parts[@]}"
    said 'input is not sorted'
    run 0 cmp result <(sort -m "${parts[@]}")
done
