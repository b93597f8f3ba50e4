#!/usr/bin/env bash
# alloc.h compiles alone as C++, and its names link from there.
source "$(dirname "$0")/common.sh"
needs g++

cat >main.cpp <<'END'
#include <alloc.h>

int main()
{
    alloc_arena *arena = alloc_arena_create(0, ALLOC_PER_THREAD);
    bool served = alloc_malloc(arena, 10) && alloc_arena_stats(arena).in_use > 0;
    alloc_arena_destroy(arena);
    return !served;
}
END
for standard in c++98 c++17; do
    run 0 g++ -std=$standard -pedantic -Wall -Wextra -Werror -pthread -I"$top/include" main.cpp \
        "$build/liballoc.a" -o main
    run 0 ./main
done
