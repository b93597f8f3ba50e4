#!/usr/bin/env bash
# The README's examples run as they stand, its table lists every page, and every link in the docs
# leads somewhere.
source "$(dirname "$0")/../support/check.sh"

# blocks LANGUAGE HEADING: the code blocks of that language in that section, but for `make`.
blocks() {
    awk -v fence='```'"$1" -v heading="## $2" '
        /^## / { inside = $0 == heading }
        /^```/ { printing = inside && $0 == fence; next }
        printing && $0 != "make"' "$top/README.md"
}

cd "$scratch"
ln -s "$build" build
ln -s "$top/include" include

run 0 bash -ec "$(blocks sh 'Sort a list')"
said $'apple\nfig\npear\npear\n      1 apple\n      1 fig\n      2 pear'
said $'fruit,price\nfig,9.5\n"pear, red",12'
equal "$(<fruit.txt)" $'apple\nfig\npear'

blocks c 'Link liballoc' >hello.c
run 0 bash -ec "$(blocks sh 'Link liballoc')"
said 'hello, arena'
equal "$stderr" ''

run 0 bash -ec "$(blocks sh 'Look inside a heap')"
run 0 cmp heap.svg "$top/docs/heapview.svg"

# anchors PAGE: its headings, as links name them.
anchors() {
    sed -n 's/^##* //p' "$1" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'
}

output=
for page in "$top/README.md" "$top"/docs/*.md; do
    while IFS='#' read -r file anchor; do
        target=${page%/*}/${file:-${page##*/}}
        [[ -e $target ]] || fail "$page links to $file, which is not there"
        [[ -z $anchor ]] || grep -qxF -- "$anchor" <(anchors "$target") ||
            fail "$page links to $file#$anchor, and there is no such heading"
    done < <(grep -o '\]([^):]*)' "$page" | tr -d ']()')
done

output=$(grep '^| \[' "$top/README.md")
for page in "$top"/docs/*.md; do
    said "](docs/${page##*/})"
done
