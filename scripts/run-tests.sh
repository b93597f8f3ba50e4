#!/usr/bin/env bash
# Usage: run-tests.sh TEST...
#
# For `make test`: runs each Criterion program and each *.sh test, and fails if any did. Criterion
# prints its own totals; the closing line counts the shell tests.
set -uo pipefail

export BUILD=${BUILD:-build}
# A test that calls make starts afresh. Variables given to make are in the environment too.
unset MAKEFLAGS MFLAGS MAKELEVEL

passed=0
failed=0
failures=()

for test; do
    echo "== $test"
    if "$test" </dev/null; then
        [[ $test != *.sh ]] || passed=$((passed + 1))
    else
        [[ $test != *.sh ]] || failed=$((failed + 1))
        failures+=("$test")
    fi
done

((${#failures[@]} == 0)) || printf 'FAILED: %s\n' "${failures[@]}"
((passed + failed == 0)) || echo "$passed passed, $failed failed"
((${#failures[@]} == 0))
