#!/usr/bin/env bash
# What make install puts where, and that make uninstall takes that and no more.
source "$(dirname "$0")/common.sh"

version=$("$build/wsort" --version | grep -o '[0-9][0-9.]*' | head -n 1)

# expected PREFIX LIBDIR
expected() {
    {
        printf '%s\n' "$1"/bin/{wsort,heapview} "$1"/include/alloc.{h,hpp} \
            "$1"/include/textbook/{fbt,mymalloc,halde,halde-{sbrk,static,exact}}.h \
            "$1"/share/man/{man1/{wsort,heapview}.1,man3/alloc.3} \
            "$1"/share/bash-completion/completions/{wsort,heapview} "$1"/libexec/wsort/sort \
            "$2"/liballoc{,-malloc}.{a,so,so.1,so."$version"} "$2"/liballoc-malloc-1.a \
            "$2"/lib{fbt,mymalloc}.a "$2"/libhalde-{sbrk,static,exact}.{a,so} "$2"/pkgconfig/alloc.pc
        sed "s,.*,$1/share/man/man3/&.3," "$top/scripts/packaging/exports/liballoc.txt"
    } | sort
}

stage="$scratch/it's a stage"
staged() {
    find "$stage" ! -type d -printf '/%P\n' | sort
}

# round_trip PREFIX LIBDIR [VARIABLE=VALUE]...
round_trip() {
    run 0 make_built install DESTDIR="$stage" "${@:3}"
    run 0 make_built install DESTDIR="$stage" "${@:3}"
    run 0 diff <(expected "$1" "$2") <(staged)
    run 0 find "$stage" -xtype l -o ! -perm -444 -o -type d ! -perm -111
    said_only ''
    run 1 grep -rlF "$stage" "$stage"
    run 0 "$stage$1/bin/heapview" --version
    PATH=$stage$1/libexec/wsort:$PATH run 0 sort --version
    said wsort

    run 0 make_built uninstall DESTDIR="$stage" "${@:3}"
    equal "$(staged)" ''
    [[ ! -e $stage$1/include/textbook ]] || fail 'include/textbook is left'
    [[ ! -e $stage$1/libexec/wsort ]] || fail 'libexec/wsort is left'
}

umask 077
mkdir -m 755 "$stage"
round_trip /usr/local /usr/local/lib
round_trip /usr /usr/lib64 PREFIX=/usr LIBDIR=/usr/lib64
round_trip '/opt/my tools' /elsewhere PREFIX='/opt/my tools' LIBDIR=/elsewhere

# Other people's files stay, and a second uninstall is no error.
run 0 make_built install DESTDIR="$stage" PREFIX=/usr
touch "$stage"/usr/{include/textbook/theirs.h,lib/liballoc-theirs.so}
run 0 make_built uninstall DESTDIR="$stage" PREFIX=/usr
run 0 make_built uninstall DESTDIR="$stage" PREFIX=/usr
equal "$(staged)" $'/usr/include/textbook/theirs.h\n/usr/lib/liballoc-theirs.so'

run 2 make_built install DESTDIR="$stage/" PREFIX=relative
said "'relative' is not"
touch "$scratch/file"
run 2 make_built install DESTDIR="$scratch/file"
said 'Not a directory'

# ldconfig runs only for root, and only outside a stage.
fake renew 'echo cache renewed'
fake id 'echo 1000'
run 0 make_built install PREFIX="$scratch/live" LDCONFIG=renew
did_not_say 'cache renewed'
fake id 'echo 0'
run 0 make_built install PREFIX="$scratch/live" LDCONFIG=renew
said 'cache renewed'
run 0 make_built install DESTDIR="$stage" LDCONFIG=renew
did_not_say 'cache renewed'

# The help names every target but two, which only other rules and scripts use.
run 0 make_built help
for target in $(make_built --print-data-base help | sed -n 's/^\.PHONY: //p'); do
    [[ $target == FORCE || $target == cross-programs ]] || said "make $target "
done
said 'make fuzz '
