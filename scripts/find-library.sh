#!/usr/bin/env bash
# Usage: find-library.sh liburing|criterion [COMPILER FLAG]...
#
# For the Makefile: finds a library by linking a small program with $CC, gets its package if that
# fails, and prints the flags that worked as two lines, "cflags: ..." and "libs: ...".
set -euo pipefail

name=${1-}
flags=("${@:2}")
build=${BUILD:-build}
read -ra cc <<<"${CC:-cc}"

case $name in
liburing)
    package=liburing-dev
    program='#include <liburing.h>
             int main(void) { struct io_uring ring; return io_uring_queue_init(1, &ring, 0); }'
    define=-DHAVE_LIBURING
    # The archive first: wsort then starts sooner, and runs where liburing is not installed.
    choices=(-l:liburing.a -luring)
    without='wsort is built without io_uring, and uses plain reads'
    ;;
criterion)
    package=libcriterion-dev
    program='#include <criterion/criterion.h>
             Test(probe, links) { cr_assert(1); }'
    define=
    choices=(-lcriterion)
    without=
    ;;
*)
    echo 'Usage: find-library.sh liburing|criterion [COMPILER FLAG]...' >&2
    exit 2
    ;;
esac

probe=$build/config/$name.probe
gave_up=$build/config/$name.unavailable
mkdir -p "$build/config"

# try CFLAGS LIBS: prints them if the program links. Both are shell text, as a recipe takes them.
try() {
    local cflags libs
    eval "cflags=($1) libs=($2)"
    "${cc[@]}" -D_GNU_SOURCE -pthread "${cflags[@]}" "${flags[@]}" -w -o "$probe" \
        -x c - -x none "${libs[@]}" <<<"$program" 2>"$probe.log" || return
    printf 'cflags: %s\nlibs: %s\n' "$1" "$2"
}

# Looks where the compiler does, and then among what need.sh unpacked.
search() {
    local root=$build/packages/root choice triplet libdirs libs
    for choice in "${choices[@]}"; do
        try "$define" "$choice" && return
    done
    [[ -d $root ]] || return
    triplet=$("${cc[@]}" -print-multiarch)
    libdirs=$(cd "$root" && printf %q "$PWD/usr/lib/$triplet:$PWD/lib/$triplet")
    for choice in "${choices[@]}"; do
        libs="-L$root/usr/lib/$triplet $choice"
        # The older kind of run path holds for the library's own dependencies as well.
        [[ $choice == *.a ]] || libs+=" -Wl,--disable-new-dtags -Xlinker -rpath -Xlinker $libdirs"
        try "$define -isystem $root/usr/include" "$libs" && return
    done
    return 1
}

search && exit

# A failed download is slow, so an optional library is asked for only once.
if [[ ! -e $gave_up ]]; then
    "$(dirname "$0")/need.sh" "$package" && search && exit
fi
if [[ -z $without ]]; then
    echo "$name is needed but does not link (see $probe.log). Its Debian package is $package." >&2
    exit 1
fi
touch "$gave_up"
echo "No $name: $without. Install $package, or remove $gave_up to try a download again." >&2
printf 'cflags:\nlibs:\n'
