#!/usr/bin/env bash
# All of the drop-in's paths on several threads, beside trims and forks.
source "$(dirname "$0")/drop_in.sh"

link_scenarios shared
play shared stress
