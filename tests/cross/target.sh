# shellcheck shell=bash
# Sourced by the tests of this folder, which then work in their scratch folder. run.sh describes
# the target in the environment.
source "$(dirname "${BASH_SOURCE[0]}")/../support/check.sh"

: "${TARGET:?run this through make test-cross}" "${NATIVE_BUILD:?}" "${EMULATOR:?}"
: "${POINTER_SIZE:?}" "${BYTE_ORDER:?}" "${PAGE_SIZE:?}"
read -ra emulator <<<"$EMULATOR"

cd "$scratch"
ulimit -c 0
unset ALLOC_STATS ALLOC_DEBUG

# emulate PROGRAM ARGUMENT...: runs a program of the target's build folder.
emulate() {
    timeout -s KILL 120 "${emulator[@]}" "$build/$1" "${@:2}"
}
