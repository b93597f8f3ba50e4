#!/usr/bin/env bash
# Usage: run.sh
#
# For `make test-release`: unpacks the last release from git's history, and runs this folder's
# checks, which hold today's build to that release's headers, programs and tests.
set -euo pipefail
cd "$(dirname "$0")/../.."

commit=d951f1335f3a8c8011f78ceb0d539d9696ca4734

has_release() {
    git cat-file -e "$commit^{tree}" 2>/dev/null
}

if ! has_release && [[ $(git rev-parse --is-shallow-repository) == true ]]; then
    echo "run.sh: this clone is shallow, so the last release is fetched from its origin" >&2
    git fetch --quiet --depth=1 origin "$commit" || true
fi
if ! has_release; then
    echo "run.sh: cannot compare with the last release: git does not have commit ${commit:0:7}." >&2
    echo "Run this in a clone that has the project's history." >&2
    exit 2
fi

RELEASE=$(mktemp -d)
export RELEASE
trap 'rm -rf "$RELEASE"' EXIT
git archive "$commit" | tar -x -C "$RELEASE"
patch --quiet --strip=1 --directory="$RELEASE" <tests/release/changes.patch

# These tests are frozen, so they get the same random cases each time.
export TEST_SEED=${TEST_SEED:-1}
NO_SKIPS=1 scripts/run-tests.sh tests/release/{commands,programs,interface,contest}.sh
