#!/usr/bin/env bash
# C++'s new and delete reach the drop-in, though the program never names malloc.
source "$(dirname "$0")/drop_in.sh"

needs g++
run 0 g++ -std=c++17 -Wall -Wextra -Werror -c "$top/tests/alloc/malloc/new.cpp"

for way in "${ways[@]}"; do
    link_program "$way" g++ -pthread new.o
    run 0 launch "$way"
    said_statistics
    run 134 launch "$way" twice
    said 'liballoc: double free'
done
