#!/usr/bin/env bash
# The programs of docs/examples/ build, and do what they say.
source "$(dirname "$0")/../support/check.sh"

needs pkg-config
pkg-config --exists lua5.4 jansson || skip "there is no liblua5.4-dev or no libjansson-dev"
cd "$scratch"

# compile NAME LIBRARY
compile() {
    local cc flags
    read -ra cc <<<"${CC:-cc}"
    read -ra flags < <(pkg-config --cflags --libs "$2")
    run 0 "${cc[@]}" -Wall -Wextra -Werror -pthread -I"$top/include" "$top/docs/examples/$1.c" \
        "$build/liballoc.a" "${flags[@]}" -o "$1"
}

compile lua_limit lua5.4
hoard='local t = {} for i = 1, 4096 do t[i] = ("x"):rep(1000) .. i end print(#t)'
run 0 ./lua_limit 16384 "$hoard"
said_only 4096
run 1 ./lua_limit 1024 'kept = 42' "$hoard" 'print(kept, #("y"):rep(100000))'
equal "$stderr" 'lua_limit: chunk 2: not enough memory'
equal "$stdout" $'42\t100000'
# Garbage does not count for long.
run 0 ./lua_limit 1024 'for i = 1, 20000 do local s = ("x"):rep(1000) .. i end'
run 1 ./lua_limit 8 'print(1)'
said 'not enough memory for'

compile json_member jansson
run 1 ./json_member b <<'END'
{"a": 1, "b": [true, {"c": "d"}]}
{"b": oops}
{"a": 2}
{"b": "last"}
END
equal "$stdout" $'[true,{"c":"d"}]\nnull\n"last"'
matches "$stderr" '^json_member: line 2: invalid token'

# The documents would take over 400 MB if they stayed.
document="{\"b\": 7, \"a\": [$(printf '{},%.0s' {1..2000}){}]}"
for _ in {1..1000}; do echo "$document"; done >many
(
    ulimit -v 200000
    run 0 ./json_member b <many
    equal "$(uniq -c <<<"$stdout" | xargs)" '1000 7'
)
