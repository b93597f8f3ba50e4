#!/usr/bin/env bash
# A string's leak is reported at the program's call, and the compiler checks a format.
source "$(dirname "$0")/page.sh"

needs addr2line

cat >leak.c <<'END'
#include <alloc.h>
int main(void)
{
    alloc_arena *arena = alloc_arena_create(0, ALLOC_DEBUG);
    char *text = CALL;
    alloc_arena_destroy(arena);
    return !text;
}
END
for call in 'strdup(arena, "text")' 'strndup(arena, "text", 2)' 'printf(arena, "%d", 1)' \
    'printf(arena, "%9999d", 1)'; do
    compile leak "-DCALL=alloc_$call" "$build/liballoc.a"
    run 0 ./leak
    said_place allocated leak.c:5
done

run 1 "${cc[@]}" -Werror=format -I"$top/include" '-DCALL=alloc_printf(arena, "%s", 1)' -c leak.c
matches "$output" 'W(error=)?format'
