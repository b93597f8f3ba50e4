# shellcheck shell=bash
# Sourced by this folder's checks, which then work in their scratch folder. $release holds the
# sources of the last release.
source "$(dirname "${BASH_SOURCE[0]}")/../support/check.sh"

release=${RELEASE:?run this through make test-release}
read -ra cc <<<"${CC:-cc} -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -pthread"
cd "$scratch"
ulimit -c 0

# found LIBRARY cflags|libs: what the build found out about a library.
found() {
    sed -n "s/^$2: *//p" "$build/config/$1"
}

# link_suite NAME ARGUMENT...: makes a Criterion program with the release's test support.
link_suite() {
    local flags libraries
    read -ra flags <<<"$(found criterion cflags)"
    read -ra libraries <<<"$(found criterion libs)"
    run 0 "${cc[@]}" "${flags[@]}" -I"$release/tests" -o "$1" "${@:2}" \
        "$release"/tests/support/*.c "${libraries[@]}" -lm
}
