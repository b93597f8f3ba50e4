#!/usr/bin/env bash
# For `make dist`: packs the sources. The same files and date always give the same bytes.
set -euo pipefail

name=liballoc-${VERSION:?}
archive=${BUILD:?}/$name.tar.gz

# In an unpacked archive, or on a machine without git: all but the build folder and the paths in
# .gitignore.
unignored_files() {
    local pattern ignored=(-samefile "$BUILD" -o -path ./.git)
    while read -r pattern; do
        ignored+=(-o -path ".${pattern%/}")
    done <.gitignore
    find . \( "${ignored[@]}" \) -prune -o ! -type d -printf '%P\0'
}

if [[ -e .git ]] && command -v git >/dev/null; then
    list=(git ls-files -z)
    date=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}
else
    list=(unignored_files)
    date=${SOURCE_DATE_EPOCH:-$(stat -c %Y Makefile)}
fi

mkdir -p "$BUILD"
trap 'rm -f "$archive.part"' EXIT
"${list[@]}" | LC_ALL=C sort -zu |
    tar --create --format=gnu --owner=0 --group=0 --numeric-owner --mode=u+w,go=rX \
        --mtime="@$date" --transform="s,^,$name/,S" --null --files-from=- |
    gzip -9n >"$archive.part"
mv "$archive.part" "$archive"
echo "$archive"
