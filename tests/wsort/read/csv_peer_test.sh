#!/usr/bin/env bash
# --csv against Python's csv and decimal modules, on generated tables. SEEDS='7 8' picks the tables.
source "$(dirname "$0")/../../support/check.sh"
needs python3
cd "$scratch"
# shellcheck disable=SC2086 # a list of numbers
run 0 python3 "$top/tests/wsort/read/csv_peer.py" "$build/wsort" ${SEEDS-$(seq 0 40)}
