#!/usr/bin/env bash
# AddressSanitizer finds the page's bugs in both modes, and nothing in a right program.
source "$(dirname "$0")/page.sh"

# Runtimes before LLVM 18 crash at random where vm.mmap_rnd_bits is above 28.
fixed=(setarch "$(uname -m)" --addr-no-randomize)
"${fixed[@]}" true 2>/dev/null || fixed=()

echo 'int main(void) { return 0; }' >empty.c
{ "${cc[@]}" -fsanitize=address empty.c -o empty && "${fixed[@]}" ./empty; } 2>/dev/null ||
    skip "there is no AddressSanitizer"
build_library CFLAGS='-O1 -g -fsanitize=address'

cp "$top/tests/alloc/debug/right.inc" right.c
compile right -fsanitize=address lib/liballoc.a
run 0 "${fixed[@]}" ./right
said_only ''

for edit in '' 's/: 0);/: ALLOC_PER_THREAD);/'; do
    sed -i "$edit" bugs.c
    compile bugs -fsanitize=address lib/liballoc.a
    run 1 "${fixed[@]}" ./bugs overflow
    matches "$output" 'use-after-poison.*WRITE of size 1.*bugs.c:12'
    run 1 "${fixed[@]}" ./bugs use-after-free
    matches "$output" 'use-after-poison.*WRITE of size 1.*bugs.c:16'
    run 134 "${fixed[@]}" ./bugs double-free
    matches "$output" 'liballoc: double free.*bugs.c:18'
done
DEBUG=1 run 0 "${fixed[@]}" ./bugs leak
said 'liballoc: leak: a block of 5 bytes'
