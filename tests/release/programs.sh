#!/usr/bin/env bash
# The release's own test programs, on today's libraries: compiled against its headers and run on
# the shared libraries, and compiled against today's headers and linked with the archives.
source "$(dirname "$0")/release.sh"

tests=$release/tests
export LD_LIBRARY_PATH=$build

# check_programs INCLUDE_FOLDER so|a
check_programs() {
    local compile=("${cc[@]}" -fno-builtin -Werror=implicit-function-declaration -I"$1" -I"$tests")
    local heap name names
    run 0 "${compile[@]}" -o arena "$tests"/{cross/arena,malloc/scenario,support/rng}.c \
        "$build/liballoc.$2"
    run 0 ./arena "$TEST_SEED"

    # These tests open some arenas through private twins of the public functions.
    link_suite api -I"$1" -iquote "$release/alloc" -Dalloc_open=alloc_arena_create \
        -Dalloc_open_in=alloc_arena_create_in "$tests"/alloc/{{api,first_fit}_test,fixture}.c \
        "$build/liballoc.$2"
    run 0 ./api

    run 0 "${compile[@]}" -o scenarios "$tests"/malloc/*.c -L"$build" -Wl,--no-as-needed \
        "$build/liballoc-malloc.$2"
    names=$(./scenarios | grep -E '^(functions|misuse)/')
    for name in $names; do
        ALLOC_STATS=1 run 0 ./scenarios "$name"
        said 'liballoc: in use'
    done

    for heap in sbrk:176:524256 static:176:524256 exact:170:524262; do
        run 0 "${compile[@]}" -o halde "$tests/textbook/halde_program.c" \
            "$build/libhalde-${heap%%:*}.$2"
        run 0 ./halde slides
        said_only "free list: ${heap#*:}, 525488:523072"
        run 0 ./halde manual
        run 134 ./halde free-twice
    done

    # These two come only as archives.
    link_suite textbook -fno-builtin -I"$1" "$tests"/textbook/{fbt,mymalloc}_test.c \
        "$build"/lib{fbt,mymalloc}.a
    run 0 ./textbook
}

check_programs "$release/include" so
check_programs "$top/include" a
