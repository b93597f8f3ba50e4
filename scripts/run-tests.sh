#!/usr/bin/env bash
# Usage: run-tests.sh TEST...
#
# For `make test`: runs each Criterion program and each *.sh test, and fails if any did. TEST_JOBS
# of them run at a time, by default one for each CPU, and each one's output is printed when it ends.
# Criterion prints its own totals; the closing line counts the shell tests. One that exits with
# status 77 is skipped, unless NO_SKIPS is set.
set -uo pipefail

jobs=${TEST_JOBS:-$(nproc)}
if [[ ! $jobs =~ ^[1-9][0-9]*$ ]]; then
    echo "run-tests.sh: TEST_JOBS must be a positive number, not '$jobs'" >&2
    exit 2
fi

export BUILD=${BUILD:-build}
# A test that calls make starts afresh. Variables given to make are in the environment too.
unset MAKEFLAGS MFLAGS MAKELEVEL
# A spill to a folder in memory gets a note, which the tests do not expect.
[[ $(stat -f -c %T "${TMPDIR:-/tmp}") != @(tmpfs|ramfs) || ! -w /var/tmp ]] || export TMPDIR=/var/tmp

tests=("$@")
logs=$(mktemp -d) || exit
trap 'rm -rf "$logs"' EXIT

# Prints "NUMBER STATUS" as each test ends. xargs starts them, because the shell's own background
# jobs ignore SIGINT, and so would every program under test.
run_all() {
    local number
    # shellcheck disable=SC2016 # for the inner shell
    for number in "${!tests[@]}"; do
        printf '%s\0' "$number" "${tests[number]}"
    done | xargs -0 -r -n 2 -P "$jobs" \
        bash -c '{ "$2"; } </dev/null >"$0/$1" 2>&1; echo "$1 $?"' "$logs"
}

statuses=()
while read -r number status; do
    echo "== ${tests[number]}"
    cat "$logs/$number"
    statuses[number]=$status
done < <(run_all)

passed=0
failed=0
skipped=0
failures=()

for number in "${!tests[@]}"; do
    test=${tests[number]}
    status=${statuses[number]-1} # a test that never reported has failed
    if ((status == 0)); then
        [[ $test != *.sh ]] || passed=$((passed + 1))
    elif ((status == 77)) && [[ -z ${NO_SKIPS-} ]]; then
        skipped=$((skipped + 1))
    else
        [[ $test != *.sh ]] || failed=$((failed + 1))
        failures+=("$test")
    fi
done

((${#failures[@]} == 0)) || printf 'FAILED: %s\n' "${failures[@]}"
((passed + failed + skipped == 0)) || echo "$passed passed, $failed failed, $skipped skipped"
((${#failures[@]} == 0))
