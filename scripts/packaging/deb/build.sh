#!/usr/bin/env bash
# For `make deb`: installs into a folder of the build, and packs that. It needs no root.
set -euo pipefail
export LC_ALL=C
umask 022

if ! command -v dpkg-deb >/dev/null; then
    echo 'make deb needs dpkg-deb, from the package dpkg' >&2
    exit 1
fi

root=${BUILD:?}/deb
architecture=${DEB_HOST_ARCH:-$(dpkg --print-architecture)}
package=$BUILD/liballoc_${VERSION:?}_$architecture.deb
read -ra cc <<<"${CC:-cc}"
libdir=/usr/lib/$("${cc[@]}" -print-multiarch)

compress_manual() {
    local link
    find "$root/usr/share/man" -type f -exec gzip -9n {} +
    for link in "$root"/usr/share/man/man3/*.3; do
        ln -s "$(readlink "$link").gz" "$link.gz"
        rm "$link"
    done
}

# dependencies BINARY...: the C library, as new as the newest symbol that they take from it, and
# any other library by Debian's rule for names: liburing.so.2 is in liburing2.
dependencies() {
    local glibc
    glibc=$(readelf --version-info "$@" | grep -o 'GLIBC_[0-9][0-9.]*' | sort -V | tail -n 1)
    printf 'libc6 (>= %s)' "${glibc#GLIBC_}"
    readelf --dynamic "$@" | sed -n 's/.*(NEEDED).*\[\(lib.*\)\.so\.\(.*\)\]/\1 \2/p' | sort -u |
        awk '$1 !~ /^lib(c|m|dl|pthread|rt)$/ { printf ", %s%s", $1, $2 }' | tr _ -
}

rm -rf "$root"
DESTDIR=$root PREFIX=/usr LIBDIR=$libdir scripts/packaging/install.sh install >/dev/null
compress_manual

mapfile -t binaries < <(find "$root" -type f \( -path '*/usr/bin/*' -o -name '*.so*' \))
for binary in "${binaries[@]}"; do
    "${OBJCOPY:?}" --strip-unneeded "$binary"
done
depends=$(dependencies "${binaries[@]}")
size=$(du -sk --apparent-size "$root" | cut -f 1)

mkdir "$root/DEBIAN"
sed -e "s/@VERSION@/$VERSION/; s/@ARCHITECTURE@/$architecture/" \
    -e "s/@SIZE@/$size/; s/@DEPENDS@/$depends/" \
    scripts/packaging/deb/control.in >"$root/DEBIAN/control"
install -m 644 scripts/packaging/deb/triggers "$root/DEBIAN"
printf "%s ${ABI:?} liballoc (>= $VERSION)\n" liballoc liballoc-malloc >"$root/DEBIAN/shlibs"
(cd "$root" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)

# Folders inherit the set-group-ID bit, and dpkg-deb refuses it.
chmod -R g-s "$root"
dpkg-deb --root-owner-group -Zxz --build "$root" "$package" >/dev/null
rm -rf "$root"
echo "$package"
