#!/usr/bin/env bash
# Usage: install.sh install|uninstall
#
# For rules.mk, which gives the settings in the environment. Both actions walk one list,
# so uninstall removes exactly what install made.
set -euo pipefail
umask 022

: "${BUILD:?}" "${VERSION:?}" "${ABI:?}" "${TEXTBOOK_LIBRARIES:?}" "${LIBDIR:?}"
action=$1

# The list. ${action}_file MODE SOURCE PLACE; ${action}_link TARGET PLACE.
walk() {
    local file=${action}_file link=${action}_link name share=$PREFIX/share

    for name in wsort heapview; do
        $file 755 "$BUILD/$name" "$PREFIX/bin/$name"
        $file 644 "docs/man/$name.1" "$share/man/man1/$name.1"
        $file 644 "scripts/packaging/$name.bash" "$share/bash-completion/completions/$name"
    done
    # In a folder of its own, so that it hides the system's sort only from those who ask for that.
    $link ../../bin/wsort "$PREFIX/libexec/wsort/sort"

    for name in include/alloc.{h,hpp} include/textbook/*.h; do
        $file 644 "$name" "$PREFIX/$name"
    done
    $file 644 docs/man/alloc.3 "$share/man/man3/alloc.3"
    while read -r name; do
        $link alloc.3 "$share/man/man3/$name.3"
    done <scripts/packaging/exports/liballoc.txt

    for name in liballoc liballoc-malloc; do
        $file 644 "$BUILD/$name.so.$ABI" "$LIBDIR/$name.so.$VERSION"
        $link "$name.so.$VERSION" "$LIBDIR/$name.so.$ABI"
        $link "$name.so.$ABI" "$LIBDIR/$name.so"
    done
    for name in "$BUILD"/liballoc{,-malloc,-malloc-"$ABI"}.a $TEXTBOOK_LIBRARIES; do
        $file 644 "$name" "$LIBDIR/${name##*/}"
    done
    $file 644 <(pkg_config_file) "$LIBDIR/pkgconfig/alloc.pc"
}

# install(1) unlinks the old file first, so a running program keeps the library that it has mapped.
install_file() {
    mkdir -p "$DESTDIR${3%/*}"
    install -T -m "$1" "$2" "$DESTDIR$3"
}

install_link() {
    mkdir -p "$DESTDIR${2%/*}"
    ln -sfT "$1" "$DESTDIR$2"
}

uninstall_file() {
    rm -f "$DESTDIR$3"
}

uninstall_link() {
    rm -f "$DESTDIR$2"
}

# pkg-config splits its flags as a shell would.
escaped() {
    printf '%s\n' "$1" | sed 's/[\\ "#'\'']/\\&/g'
}

pkg_config_file() {
    local text libdir=$LIBDIR
    [[ $LIBDIR != "$PREFIX"/* ]] || libdir="\${prefix}${LIBDIR#"$PREFIX"}"
    text=$(<scripts/packaging/alloc.pc.in)
    text=${text/@VERSION@/"$VERSION"}
    text=${text/@LIBDIR@/"$(escaped "$libdir")"}
    printf '%s\n' "${text/@PREFIX@/"$(escaped "$PREFIX")"}"
}

for place in "$PREFIX/" "$LIBDIR"; do
    if [[ $place != /* ]]; then
        echo "$action: PREFIX and LIBDIR must be absolute paths, and '${place%/}' is not" >&2
        exit 2
    fi
done

walk

# The other folders are shared with other software, and stay.
for folder in "$DESTDIR$PREFIX"/{include/textbook,libexec/wsort}; do
    [[ $action == install || ! -d $folder ]] || rmdir --ignore-fail-on-non-empty "$folder"
done

# The dynamic linker finds /usr/local/lib only through its cache, which is root's.
if [[ -z $DESTDIR && $(id -u) == 0 ]]; then
    PATH=$PATH:/sbin $LDCONFIG || echo "$action: the dynamic linker's cache is not renewed" >&2
fi
echo "${action}ed liballoc $VERSION in $DESTDIR$PREFIX"
