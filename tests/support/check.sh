# shellcheck shell=bash
# Sourced by shell tests. Gives them $top, $build, a $scratch folder that goes at exit, and these
# checks, which end the test at the first failure.
set -euo pipefail
export LC_ALL=C

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# As in the Makefile, a relative BUILD starts at the top of the project.
build=${BUILD:-build}
[[ $build == /* ]] || build=$top/$build
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
output=

fail() {
    printf '%s:%s: %s\n%s\n' "$0" "${BASH_LINENO[-2]}" "$1" "$output" >&2
    exit 1
}

# run STATUS COMMAND...: the command exits with STATUS. Keeps its streams in $stdout and $stderr,
# and both, one after the other, in $output.
run() {
    local status=0
    stdout=$("${@:2}" 2>"$scratch/stderr") || status=$?
    stderr=$(<"$scratch/stderr")
    output=$stdout${stdout:+${stderr:+$'\n'}}$stderr
    ((status == $1)) || fail "status $status, not $1, from: ${*:2}"
}

equal() {
    [[ $1 == "$2" ]] || fail "'$1' is not '$2'"
}

# matches TEXT REGEX: leaves the groups in BASH_REMATCH.
matches() {
    [[ $1 =~ $2 ]] || fail "no match for /$2/"
}

# These three look for plain text in $output.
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

skip() {
    echo "skipped: $1"
    exit 77
}

# needs COMMAND...: skips the test unless all are there.
needs() {
    local name
    for name; do
        command -v "$name" >/dev/null || skip "there is no $name"
    done
}
