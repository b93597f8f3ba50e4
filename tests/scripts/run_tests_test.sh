#!/usr/bin/env bash
# run-tests.sh counts each outcome, runs tests side by side, and keeps each one's output together.
source "$(dirname "$0")/../support/check.sh"

runner=$top/scripts/run-tests.sh
unset BUILD NO_SKIPS TEST_JOBS
cd "$scratch"

fake good_test.sh "test \"\$BUILD\" = build"
fake bad_test.sh false
fake skipped_test.sh 'exit 77'
fake killed_test.sh 'kill -KILL $$'
run 0 "$runner" true good_test.sh skipped_test.sh
said '1 passed, 0 failed, 1 skipped'
NO_SKIPS=1 run 1 "$runner" skipped_test.sh
said '0 passed, 1 failed, 0 skipped'
run 1 "$runner" bad_test.sh killed_test.sh missing_test.sh good_test.sh
said '1 passed, 3 failed'
run 1 "$runner" false good_test.sh
said 'FAILED: false'

# Each of these two waits for the other between its lines.
mkfifo meeting
fake a_test.sh 'echo a1; timeout 30 cat meeting && echo a2 >&2'
fake b_test.sh 'echo b1; timeout 30 cp /dev/null meeting && echo b2 >&2'
TEST_JOBS=2 run 0 "$runner" a_test.sh b_test.sh
said $'== a_test.sh\na1\na2\n'
said $'== b_test.sh\nb1\nb2\n'

TEST_JOBS=0 run 2 "$runner" good_test.sh
said 'TEST_JOBS must be a positive number'
