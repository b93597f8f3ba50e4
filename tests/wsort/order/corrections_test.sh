#!/usr/bin/env bash
# Orders in which today's coreutils differ from 9.1, which the other tests may have as their peer.
source "$(dirname "$0")/../../support/check.sh"

# orders FLAG WORD...: the words come back in this order, from the reverse.
orders() {
    run 0 "$build/wsort" -s "$1" < <(printf '%s\n' "${@:2}" | tac)
    equal "${stdout//$'\n'/ }" "${*:2}"
}

orders -V . .. .~ .0 .1.a .A .a~ .a .a.b .bash_history .zshrc 0 a
orders -h -1Q -1R -1Y 1q 2r 1K 3Y 2R 1Q
orders -g x -nan nan -inf 0 inf
run 0 "$build/wsort" -gu <<<$'nan(5)\n-nan(1)\nNAN\n-nan'
equal "$stdout" $'-nan(1)\nnan(5)'

for size in K k M G; do
    run 0 "$build/wsort" -S "$size" <<<a
done
for size in b % '' KK; do
    run 2 "$build/wsort" -S "$size" <<<a
done
