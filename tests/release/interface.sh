#!/usr/bin/env bash
# No soname, exported symbol, declaration, constant or struct layout of the release is lost.
source "$(dirname "$0")/release.sh"

# keeps WHAT OLD NEW: every line of the file OLD is in the file NEW.
keeps() {
    [[ -s $2 ]] || fail "found no $1 in the release"
    output=$(comm -23 <(sort -u "$2") <(sort -u "$3"))
    [[ -z $output ]] || fail "these $1 are lost or changed:"
}

# symbols LIBRARY: the names that a program can link with.
symbols() {
    local table=--extern-only
    [[ $1 == *.a ]] || table=--dynamic
    nm "$table" --defined-only --format=posix "$1" | awk 'NF > 2 { print $1 }'
}

for soname in liballoc{,-malloc}.so.1 libhalde-{sbrk,static,exact}.so; do
    run 0 readelf --dynamic "$build/${soname%.1}"
    said "soname: [$soname]"
done

for name in liballoc liballoc-malloc; do
    symbols "$build/$name.so" >new
    keeps "symbols of $name.so" "$release/packaging/exports/$name.txt" new
done

# The release lists no exports for the textbook heaps, so their objects are built to tell.
textbook=(lib{halde-{sbrk,static,exact},fbt,mymalloc}.a libhalde-{sbrk,static,exact}.so)
run 0 make -s -C "$release" BUILD=build CFLAGS=-O0 "${textbook[@]/#/build/}"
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
