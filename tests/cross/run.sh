#!/usr/bin/env bash
# Usage: run.sh TARGET...
#
# For `make test-cross`: builds for each target, and runs the tests of this folder under qemu-user.
set -euo pipefail
cd "$(dirname "$0")/../.."

# make gets the folder as it was given, because the project's own path may hold spaces.
native=${BUILD:-build}
export NATIVE_BUILD
NATIVE_BUILD=$(realpath "$native")

# The compiler's triplet, Debian's name for the processor, bytes in a pointer, byte order, bytes in
# a page, and the emulator. core2duo has no compiler of its own: it runs the native build.
declare -A targets=(
    [sparc64]='sparc64-linux-gnu sparc64 8 big 8192 qemu-sparc64'
    [aarch64]='aarch64-linux-gnu arm64 8 little 4096 qemu-aarch64'
    [aarch64-64k]='aarch64-linux-gnu arm64 8 little 65536 qemu-aarch64 -p 65536'
    [i686]='i686-linux-gnu i386 4 little 4096 qemu-i386'
    [core2duo]='native amd64 8 little 4096 qemu-x86_64 -cpu core2duo'
)

# cross_build TRIPLET DEBIAN: builds in $build, and leaves in $libraries the target's C library.
cross_build() {
    local triplet=$1 gcc
    build=$native/cross/$triplet
    scripts/need.sh "gcc-$triplet" "libc6-dev-$2-cross"
    libraries=$(scripts/need.sh --file "/usr/$triplet/lib/libc.a" "libc6-dev-$2-cross")
    libraries=${libraries%/lib/libc.a}
    gcc=$triplet-gcc
    [[ $libraries == /usr/$triplet ]] || gcc+=" --sysroot=$native/packages/root"

    # Debian's liburing-dev is the native one, so there is nothing to download.
    mkdir -p "$build/config"
    touch "$build/config/liburing.unavailable"
    make_programs CC="$gcc" AR="$triplet-ar" OBJCOPY="$triplet-objcopy" \
        CFLAGS='-O2 -Werror' CPPFLAGS= LDFLAGS= LDLIBS=
}

# Shows what the build said only if it fails: the notes on liburing and static dlopen are expected.
make_programs() {
    local jobs=() log=$build/cross-programs.log
    [[ ${MAKEFLAGS-} == *-j* ]] || jobs=("-j$(nproc)")
    make -s "${jobs[@]}" BUILD="$build" "$@" cross-programs 2>"$log" || {
        cat "$log" >&2
        return 1
    }
}

test_target() {
    local triplet debian build=$native libraries=/
    export POINTER_SIZE BYTE_ORDER PAGE_SIZE EMULATOR
    read -r triplet debian POINTER_SIZE BYTE_ORDER PAGE_SIZE EMULATOR <<<"${targets[$1]}"
    if [[ $triplet == native ]]; then
        make_programs
    else
        cross_build "$triplet" "$debian"
    fi
    # Without the library path, the target's dynamic linker may take the host's 32-bit C library,
    # and that mismatched pair hangs in fork.
    TARGET=$1 BUILD=$build QEMU_LD_PREFIX=$libraries QEMU_SET_ENV=LD_LIBRARY_PATH=$libraries/lib \
        scripts/run-tests.sh tests/cross/{alloc,textbook,wsort}.sh || failures+=("$1")
}

for target; do
    if [[ -z ${targets[$target]-} ]]; then
        echo "run.sh: no target is named $target; there are: ${!targets[*]}" >&2
        exit 2
    elif [[ $target == core2duo && $(uname -m) != x86_64 ]]; then
        echo 'run.sh: core2duo runs the native build, and so needs an x86-64 machine' >&2
        exit 2
    fi
done

# Where need.sh puts the packages of a user other than root.
unpacked=$NATIVE_BUILD/packages/root
PATH=$PATH:$unpacked/usr/bin
LD_LIBRARY_PATH=${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}$unpacked/usr/lib/$(uname -m)-linux-gnu
export LD_LIBRARY_PATH
scripts/need.sh qemu-user

failures=()
for target; do
    echo "=== $target (at $SECONDS s)"
    test_target "$target"
done
if ((${#failures[@]} > 0)); then
    echo "=== FAILED: ${failures[*]}"
    exit 1
fi
echo "=== all passed in $SECONDS s"
