# shellcheck shell=bash
# Sourced by the tests of docs/debugging.md. Leaves the page's program in the scratch folder.
source "$(dirname "${BASH_SOURCE[0]}")/../malloc/drop_in.sh"

unset DEBUG ASAN_OPTIONS DEBUGINFOD_URLS
awk '/^```/ { inside = $0 == "```c" && !seen++; next } inside' "$top/docs/debugging.md" >bugs.c

# compile NAME ARGUMENT...: makes ./NAME of NAME.c. Valgrind 3.19 cannot read clang's DWARF 5.
compile() {
    run 0 "${cc[@]}" -gdwarf-4 -Wall -Wextra -Werror -I"$top/include" "$1.c" "${@:2}" -o "$1"
}

# build_library SETTING...: makes lib/liballoc.a.
build_library() {
    run 0 make -s -j2 -C "$top" BUILD="$scratch/lib" "$@" "$scratch/lib/liballoc.a"
}

# said_place EVENT FILE:LINE: addr2line turns the report's place for that event into this one.
said_place() {
    matches "$output" "$1 at ([^+]+)\+(0x[0-9a-f]+)"
    local place
    place=$(addr2line -s -e "${BASH_REMATCH[1]}" "${BASH_REMATCH[2]}")
    equal "${place%% *}" "$2"
}
