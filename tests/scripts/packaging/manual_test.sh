#!/usr/bin/env bash
# The manual pages, the docs and the completion keep up with the programs and the header.
source "$(dirname "$0")/common.sh"

flags_in() {
    grep -oE -- '(^|[ "`])(--[a-z][a-z0-9-]+|-[A-Za-z]\b)' | tr -d ' "`' | sort -u
}

# The flags that head the entries of a page, or the rows of a table.
flags_in_page() {
    sed -n '/^\.TP/{n; s/\\-/-/g; p}' "$top/docs/man/$1.1" | flags_in
}

flags_in_table() {
    grep '^| `-' "$top/docs/$1.md" | cut -d '|' -f 2 | flags_in
}

declare -A page=([heapview]=textbook [wsort]=wsort)
for program in heapview wsort; do
    "$build/$program" --help | grep '^ *-' | flags_in >flags
    run 0 diff flags <(flags_in_page "$program")
    run 0 diff flags <(flags_in_table "${page[$program]}")
done

# offers WORD...: what the completion offers for the last word.
offers() {
    COMP_WORDS=("$program" "$@") COMP_CWORD=$# COMPREPLY=()
    "_$program" "$program" "${COMP_WORDS[-1]#=}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[*]}"
}

fake compopt true && enable -n compopt # the builtin works only at a prompt
source "$top/scripts/packaging/wsort.bash"
run 0 complete -p wsort
said '-o default -F _wsort'
run 0 diff flags <(offers - | flags_in)
equal "$(offers --co)" '--collate --column --comments --compress-program --count'
equal "$(offers --allocator m)" mutex
equal "$(offers --allocator =)" 'mutex per-thread'
equal "$(offers --kernel = av)" 'avx2 avx512'
equal "$(offers --sort = n)" numeric
equal "$(offers --check = q)" quiet
equal "$(offers --check q)" ''
equal "$(offers -o -)" ''

program=heapview
source "$top/scripts/packaging/heapview.bash"
run 0 diff <(flags_in_page heapview) <(offers - | flags_in)
equal "$(offers --heap halde-s)" 'halde-sbrk halde-static'
equal "$(offers --bits =)" '32 64'

# alloc.3 has each declaration as the header does, and each name where whatis looks.
output=$(sed 's/\\f[BR]//g' "$top/docs/man/alloc.3" | tr -s ' \n' ' ')
grep -o '^[a-z].*alloc_[a-z_]*(.*);' "$top/include/alloc.h" >declarations
grep -o 'ALLOC_[A-Z_]* ' "$top/include/alloc.h" >>declarations
while IFS= read -r declaration; do
    said "$declaration"
done <declarations
run 0 diff "$top/scripts/packaging/exports/liballoc.txt" \
    <(sed -n '/^\.SH NAME/,/^\.SH SYNOPSIS/p' "$top/docs/man/alloc.3" | grep -o 'alloc_[a-z_]*' | sort)

needs mandoc
run 0 mandoc -T lint "$top"/docs/man/*
said_only ''
