# shellcheck shell=bash
# For the tests of this folder: a scratch folder as the current one, and checks on a command.
set -uo pipefail

ROOT=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=scripts/contest/common.sh
source "$ROOT/scripts/contest/common.sh"

SCRATCH=$(mktemp -d) && cd "$SCRATCH" || exit
trap 'rm -rf "$SCRATCH"' EXIT

fail() {
    printf 'FAIL %s:%s: %s\n' "${0##*/}" "${BASH_LINENO[-2]}" "$1"
    printf -- '-- standard output:\n%s\n-- standard error:\n%s\n' "${OUT-}" "${ERR-}"
    exit 1
}

# run STATUS COMMAND...: the command must end so. Leaves its output in OUT and ERR.
run() {
    local status=0
    OUT=$("${@:2}" 2>"$SCRATCH/err") || status=$?
    ERR=$(<"$SCRATCH/err")
    ((status == $1)) || fail "exit status $status, not $1, from: ${*:2}"
}

matches() {
    [[ $1 =~ $2 ]] || fail "no match for /$2/"
}

lacks() {
    [[ ! $1 =~ $2 ]] || fail "a match for /$2/"
}

equal() {
    [[ $1 == "$2" ]] || fail "'$1' is not '$2'"
}
