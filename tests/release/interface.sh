#!/usr/bin/env bash
# No soname, exported symbol, declaration, constant or struct layout of the release is lost.
source "$(dirname "$0")/release.sh"

# keeps WHAT OLD NEW: every line of the file OLD is in the file NEW.
keeps() {
    [[ -s $2 ]] || fail "found no $1 in the release"
    output=$(comm -23 <(sort -u "$2") <(sort -u "$3"))
    [[ -z $output ]] || fail "these $1 are lost or changed:"
}

for name in liballoc liballoc-malloc; do
    run 0 readelf --dynamic "$build/$name.so"
    said "soname: [$name.so.1]"
    nm --dynamic --defined-only --format=just-symbols "$build/$name.so" >exported
    keeps "symbols of $name.so" "$release/packaging/exports/$name.txt" exported
done

# The release lists no exports for the textbook heaps, so their objects are built to tell.
textbook=(lib{halde-{sbrk,static,exact},fbt,mymalloc}.a libhalde-{sbrk,static,exact}.so)
run 0 make -s -C "$release" BUILD=build CFLAGS=-O0 "${textbook[@]/#/build/}"
symbols() {
    nm --extern-only --defined-only --format=posix "$1" | awk 'NF > 2 { print $1 }'
}
for name in "${textbook[@]}"; do
    symbols "$release/build/$name" >old
    symbols "$build/$name" >new
    keeps "symbols of $name" old new
done

# describe INCLUDE_FOLDER HEADER NAME: writes the header's macros, prototypes and members to files
# NAME.*. A member called `reserved` is there to be replaced, within a struct of the same size.
describe() {
    local compile=(-std=c11 -I"$1" -include "$2" -x c /dev/null)
    clang -E -dM "${compile[@]}" | sed 's/ *$//' >"$3.macros"
    gcc -fsyntax-only -aux-info prototypes "${compile[@]}"
    sed 's|^/\*.*\*/ *||' prototypes >"$3.prototypes"
    clang -fsyntax-only -Xclang -fdump-record-layouts-complete "${compile[@]}" |
        sed -E 's/\((unnamed|anonymous)[^)]*\)//' |
        awk '/^\*\*\*/ { getline; record = $0 } /\|/ && $NF != "reserved" { print record ":" $0 }' \
            >"$3.layouts"
}

for path in "$release"/include/{,textbook/}*.h; do
    header=${path#"$release/include/"}
    describe "$release/include" "$header" old
    describe "$top/include" "$header" new
    for part in macros prototypes layouts; do
        keeps "$part of $header" "old.$part" "new.$part"
    done
done
