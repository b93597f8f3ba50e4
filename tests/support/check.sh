# shellcheck shell=bash
# Sourced by shell tests. Gives them $top, a $scratch folder that goes at exit, and these checks,
# which end the test at the first failure.
set -euo pipefail

# shellcheck disable=SC2034 # for the tests
top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
output=

fail() {
    printf '%s:%s: %s\n%s\n' "$0" "${BASH_LINENO[-2]}" "$1" "$output" >&2
    exit 1
}

# run STATUS COMMAND...: the command exits with STATUS. Both its streams are kept in $output.
run() {
    local status=0
    output=$("${@:2}" 2>&1) || status=$?
    ((status == $1)) || fail "status $status, not $1, from: ${*:2}"
}

said() {
    [[ $output == *"$1"* ]] || fail "the output lacks: $1"
}

did_not_say() {
    [[ $output != *"$1"* ]] || fail "the output has: $1"
}

said_only() {
    [[ $output == "$1" ]] || fail "the output is not: $1"
}

# fake NAME BODY: a shell script that stands in for the command NAME from now on.
fake() {
    mkdir -p "$scratch/bin"
    printf '#!/bin/sh\n%s\n' "$2" >"$scratch/bin/$1"
    chmod +x "$scratch/bin/$1"
    PATH=$scratch/bin:$PATH
}
