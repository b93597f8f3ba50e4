#!/usr/bin/env bash
# mymalloc's file as od shows it at the three stages, and each way in which making it fails.
source "$(dirname "$0")/../../support/check.sh"

cd "$scratch"
run 0 "${CC:-cc}" -pthread -I"$top/include" -o program "$top/tests/alloc/textbook/mymalloc_program.c" \
    "$build/libmymalloc.a"

run 0 ./program early
said 'mymalloc: free before the first allocation'
[[ ! -e mymalloc.heap ]] || fail 'a free made the file'

# stage NAME: the dump, from the root's size on, is standard input. Lines of zeros are left out.
stage() {
    run 0 ./program "$1"
    said_only ''
    equal "$(od -Ad -j8 -N16 -tx8 mymalloc.heap | head -1
        od -Ad -j24 -w24 -v -tx8 mymalloc.heap | grep ' .*[1-9a-f]')" "$(cat)"
}

stage no-free <<'END'
0000008 0000000000001000 00000000500000c0
0000024 0000000000000018 c0cac01aadd511fe c0cac01aadd511fe
0000072 0000000000000030 c0cac01aadd511fe c0cac01aadd511fe
0000144 0000000000000018 c0cac01aadd511fe c0cac01aadd511fe
0000192 0000000000000f28 0000000000000000 0000000000000000
END
stage no-merge <<'END'
0000008 0000000000001000 0000000050000018
0000024 0000000000000018 0000000050000048 0000000000000000
0000072 0000000000000030 0000000050000090 0000000050000018
0000144 0000000000000018 00000000500000c0 0000000050000048
0000192 0000000000000f28 0000000000000000 0000000050000090
END
# One block is left. The headers that it swallowed lie in it as they were.
stage final <<'END'
0000008 0000000000001000 0000000050000018
0000024 0000000000000fd0 0000000000000000 0000000000000000
0000072 0000000000000fa0 0000000000000000 0000000050000018
0000144 0000000000000f58 0000000000000000 0000000050000048
0000192 0000000000000f28 0000000000000000 0000000050000090
END
equal "$(stat -c '%a %s' mymalloc.heap)" '600 4096'

run 1 ./program occupied
said_only 'mymalloc: cannot map mymalloc.heap: START_ADDRESS is in use'
run 1 bash -c 'trap "" XFSZ; ulimit -f 1; ./program final'
said_only 'mymalloc: cannot size mymalloc.heap: File too large'

echo precious >other
ln -sf other mymalloc.heap
run 1 ./program final
said_only 'mymalloc: cannot create mymalloc.heap: File exists'
equal "$(<other)" precious
