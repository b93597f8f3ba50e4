#!/usr/bin/env bash
# Installs from a git URL, the archive and the package, removes the sources, and then uses each
# install as docs/building.md says.
source "$(dirname "$0")/common.sh"
needs git cmake pkg-config dpkg-deb

unset BUILD CPPFLAGS LDFLAGS LDLIBS VALGRIND "${!GIT_@}"
export CFLAGS=-O0 GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1

# make_in FOLDER ARGUMENT...: without liburing, it builds without it and downloads nothing.
make_in() {
    mkdir -p "$1/build/config"
    touch "$1/build/config/liburing.unavailable"
    run 0 make -s -j"$(nproc)" -C "$@"
}

# A repository of the tree as it stands, which need be neither committed nor a checkout.
mkdir sources
origin=(git -C "$top" --git-dir="$scratch/sources/origin" --work-tree=.)
run 0 git init --bare sources/origin
echo "/${build#"$top"/}" >sources/ignored
run 0 "${origin[@]}" -c core.excludesFile="$scratch/sources/ignored" add .
run 0 "${origin[@]}" -c user.name=test -c user.email=root@localhost commit -m 'The tree'

run 0 git clone "file://$scratch/sources/origin" 'sources/a clone'
touch 'sources/a clone/untracked'
make_in 'sources/a clone' install dist PREFIX="$scratch/from-git"
mv 'sources/a clone'/build/liballoc-*.tar.gz archive.tar.gz
run 0 diff <(git -C 'sources/a clone' ls-files) <(tar -tf archive.tar.gz | cut -d / -f 2-)

# A checkout on a machine that has no git gives the same files.
rm 'sources/a clone/untracked'
mkdir no-git
for tool in bash find gzip make mkdir mv rm sort stat tar; do
    ln -s "$(type -P "$tool")" no-git
done
PATH=$scratch/no-git run 0 make -C 'sources/a clone' dist
run 0 diff <(tar -tf archive.tar.gz) <(tar -tf 'sources/a clone'/build/liballoc-*.tar.gz)

run 0 tar -xf archive.tar.gz -C sources
unpacked=$(echo sources/liballoc-*)
touch "$unpacked/data/wlist5"
make_in "$unpacked" install deb dist PREFIX="$scratch/from-archive"
run 0 cmp archive.tar.gz "$unpacked"/build/liballoc-*.tar.gz
mv "$unpacked"/build/liballoc_*.deb package.deb
rm -rf sources

run 0 dpkg-deb --field package.deb Depends
matches "$stdout" '^libc6 \(>= 2\.[0-9.]+\)(, liburing[0-9]+)?$'
run 0 dpkg-deb --info package.deb triggers
said_only 'activate-noawait ldconfig'
run 0 dpkg-deb --contents package.deb
! grep -qv ' root/root ' <<<"$stdout" || fail "a file is not root's"
run 0 dpkg-deb --extract package.deb from-deb
run 0 from-deb/usr/libexec/wsort/sort --version
said wsort
equal "$(find from-deb -name sort)" from-deb/usr/libexec/wsort/sort
run 0 find from-deb -xtype l
said_only ''
run 0 gzip --test --force from-deb/usr/share/man/{man1/wsort.1,man3/alloc_free.3}.gz

# use PREFIX LIBDIR
use() (
    export PATH=$1/bin:$PATH PKG_CONFIG_LIBDIR=$2/pkgconfig
    cd "$(mktemp -d -p "$scratch")"
    run 0 "$1/bin/wsort" <<<$'pear\napple\nfig'
    said_only $'apple\nfig\npear'
    run 0 "$1/bin/heapview" --heap halde-exact --pool 64 <<<'a = malloc 5'
    said 'free list: '

    export LD_LIBRARY_PATH=$2
    example arenas.md c >main.c
    example building.md sh 'Using the installed library' >commands
    run 0 sh -e commands
    matches "$stderr" '^liballoc: in use [0-9]+, peak [1-9]'
    example building.md cmake >CMakeLists.txt
    run 0 cmake -S . -B cmake
    run 0 cmake --build cmake
    for program in shared static cmake/example; do
        run 0 "./$program"
        said_only 'hello, arena'
        [[ $program == static ]] || { run 0 ldd "$program" && said "=> $2/liballoc.so.1 "; }
    done

    # The drop-in's linker script finds its archive.
    run 0 cc main.c -I"$1/include" "$2/liballoc.a" "$2/liballoc-malloc.a" -pthread -o linked
    ALLOC_STATS=1 run 0 ./linked
    said 'liballoc: in use'

    example textbook.md c >textbook.c
    run 0 cc -fno-builtin textbook.c -I"$1/include" -L"$2" -lhalde-static -o textbook
    run 0 ./textbook
    said 'free list: 0:128'
)

use "$scratch/from-git" "$scratch/from-git/lib"
use "$scratch/from-archive" "$scratch/from-archive/lib"
PKG_CONFIG_SYSROOT_DIR=$scratch/from-deb \
    use "$scratch/from-deb/usr" "$(dirname "$scratch"/from-deb/usr/lib/*/liballoc.a)"
