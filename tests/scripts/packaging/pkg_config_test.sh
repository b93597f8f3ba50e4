#!/usr/bin/env bash
# alloc.pc is right for the PREFIX and LIBDIR of each install, whatever characters they hold.
source "$(dirname "$0")/common.sh"
needs pkg-config

read -ra cc <<<"${CC:-cc}"
example arenas.md c >main.c

# builds PREFIX LIBDIR
builds() {
    local flags
    run 0 make_built install PREFIX="$1" LIBDIR="$2"
    PKG_CONFIG_LIBDIR=$2/pkgconfig run 0 pkg-config --static --cflags --libs alloc
    eval "flags=($stdout)"
    equal "$(printf '[%s]' "${flags[@]}")" "[-I$1/include][-L$2][-lalloc][-pthread]"
    run 0 "${cc[@]}" main.c "${flags[@]}" -o main
    LD_LIBRARY_PATH=$2 run 0 ./main
    said_only 'hello, arena'
}

builds "$scratch/plain" "$scratch/plain/lib64"
builds "$scratch/R&D's #1" "$scratch/R&D's #1/lib"
builds "$scratch/plain" "$scratch/plain libraries"

PKG_CONFIG_LIBDIR=$scratch/plain/lib64/pkgconfig run 0 pkg-config --modversion alloc
matches "$("$build/wsort" --version)" " $stdout\$"
