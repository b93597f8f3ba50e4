#!/usr/bin/env bash
# gcc writes the same code as on glibc.
source "$(dirname "$0")/drop_in.sh"

needs gcc

same_results gcc -std=c11 -D_GNU_SOURCE -O2 -S -o - "$top/tests/alloc/malloc/functions.c"
