#!/usr/bin/env bash
# With VALGRIND=1, memcheck finds the page's bugs and a lost block, and nothing in a right program.
source "$(dirname "$0")/page.sh"

needs valgrind
build_library VALGRIND=1 CFLAGS='-O1 -gdwarf-4'
memcheck=(valgrind -q --leak-check=full --error-exitcode=9)

cp "$top/tests/alloc/debug/right.inc" right.c
compile right lib/liballoc.a
run 0 "${memcheck[@]}" ./right
said_only ''

compile bugs lib/liballoc.a
run 134 "${memcheck[@]}" ./bugs overflow
matches "$output" 'Invalid write of size 1.*bugs.c:12.*0 bytes after a block of size 5.*bugs.c:9'
run 134 "${memcheck[@]}" ./bugs use-after-free
matches "$output" "Invalid write of size 1.*bugs.c:16.*1 bytes inside a block of size 5 free'd"
run 134 "${memcheck[@]}" ./bugs double-free
matches "$output" 'Invalid free.*bugs.c:18'

sed -i '/alloc_arena_destroy/d; s/getenv.*: 0/ALLOC_PER_THREAD/' bugs.c
compile bugs lib/liballoc.a
run 9 "${memcheck[@]}" ./bugs leak
matches "$output" '5 bytes in 1 blocks are definitely lost.*bugs.c:9'
