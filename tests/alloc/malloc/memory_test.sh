#!/usr/bin/env bash
# How much memory the drop-in holds, and how it fares where there is little.
source "$(dirname "$0")/drop_in.sh"

link_scenarios preloaded
link_scenarios static

run 0 ./preloaded small_program
on_glibc=$output
LD_PRELOAD=$drop_in run 0 ./preloaded small_program
((output < on_glibc + 2048)) || fail "a small program takes $on_glibc KiB on glibc, but here:"

(
    ulimit -v 300000
    play preloaded limited life
    play static limited
)

play preloaded memory
