#!/usr/bin/env bash
# Usage: run-tests.sh TEST...
#
# For `make test`: runs each Criterion program and each *.sh test, and fails if any did. Criterion
# prints its own totals; the closing line counts the shell tests. One that exits with status 77 is
# skipped, unless NO_SKIPS is set.
set -uo pipefail

export BUILD=${BUILD:-build}
# A test that calls make starts afresh. Variables given to make are in the environment too.
unset MAKEFLAGS MFLAGS MAKELEVEL
# A spill to a folder in memory gets a note, which the tests do not expect.
[[ $(stat -f -c %T "${TMPDIR:-/tmp}") != @(tmpfs|ramfs) || ! -w /var/tmp ]] || export TMPDIR=/var/tmp

passed=0
failed=0
skipped=0
failures=()

for test; do
    echo "== $test"
    "$test" </dev/null
    status=$?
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
