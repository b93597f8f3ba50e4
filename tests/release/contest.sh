#!/usr/bin/env bash
# Today's runtest.sh passes the release's test of its flags, report and exit statuses.
source "$(dirname "$0")/release.sh"

# That test takes the judge from the tree that it lies in.
mkdir tests
cp -r "$release"/tests/{contest,support} tests
cp -r "$top"/{runtest.sh,scripts} .
BUILD=$build run 0 "$scratch/tests/contest/runtest_test.sh"
