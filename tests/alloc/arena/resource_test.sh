#!/usr/bin/env bash
# alloc.hpp under both compilers, with exceptions and without, and the manual's example of it.
source "$(dirname "$0")/../../support/check.sh"

needs g++ clang++
cd "$scratch"
ulimit -c 0

# compile COMPILER ARGUMENT...: makes ./program.
compile() {
    run 0 "$@" -std=c++17 -pedantic -Wall -Wextra -Wshadow -Werror -pthread -I"$top/include" \
        "$build/liballoc.a" -o program
}

declare -A last_words=([-fexceptions]=bad_alloc [-fno-exceptions]='alloc::arena: Cannot allocate')
for compiler in g++ clang++; do
    for way in "${!last_words[@]}"; do
        compile "$compiler" "$way" "$top/tests/alloc/arena/resource.cpp"
        run 0 ./program
        said_only ''
        run 134 ./program too-much
        said "${last_words[$way]}"
    done
done

awk '/^```/ { inside = $0 == "```cpp" && !seen++; next } inside' "$top/docs/arenas.md" >example.cpp
compile g++ example.cpp
run 0 ./program
said_only 'the limit is reached'
