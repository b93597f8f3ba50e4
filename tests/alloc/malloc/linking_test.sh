#!/usr/bin/env bash
# The drop-in's symbols, its statistics, and its life beside liballoc itself.
source "$(dirname "$0")/drop_in.sh"

names=$(<"$top/scripts/packaging/exports/liballoc-malloc.txt")

defined() {
    nm --defined-only "$@" | awk 'NF == 3 && $3 !~ /^__x86\./ { print $3 }' | sort
}

output=$(defined -D "$build/liballoc-malloc.so")
said_only "$names"
output=$(defined -g "$build/liballoc-malloc-1.a")
said_only "$names"
output=$(defined -D "$build/liballoc.so" && defined -g "$build/liballoc.a")
said alloc_malloc
! grep -qxF "$names" <<<"$output" || fail "liballoc exports a name of the C library's"

run 0 readelf --dynamic --relocs --wide "$build/liballoc-malloc.so"
said '[liballoc-malloc.so.1]'
said NODELETE
said NOW
did_not_say __tls_get_addr
! grep -qwF "$names" <<<"${output//liballoc-malloc/}" || fail "a call inside is not bound directly"

cat >unaware.c <<'END'
#include <string.h>
int main(int argc, char **argv) { return !strdup(argv[argc - 1]); }
END

cat >both.c <<'END'
#include <alloc.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    alloc_arena *arena = alloc_arena_create(0, ALLOC_PER_THREAD);
    void *ours = alloc_malloc(arena, 24);
    void *theirs = malloc(24);
    if (argc > 1 && argv[1][0] == 'f')
        free(ours);
    alloc_free(arena, argc > 1 && argv[1][0] == 'a' ? theirs : ours);
    alloc_arena_destroy(arena);
    free(theirs);
    return 0;
}
END
run 0 "${cc[@]}" -fno-builtin -I"$top/include" -c unaware.c both.c

for way in "${ways[@]}"; do
    link_program "$way" "${cc[@]}" unaware.o
    run 0 launch "$way"
    said_statistics

    for library in liballoc.a liballoc.so; do
        [[ $way/$library != static/*.so ]] || continue
        link_program "$way" "${cc[@]}" both.o "$build/$library" "-Wl,-rpath,$build"
        run 0 launch "$way"
        said_statistics
        for wrong_call in free alloc_free; do
            run 134 launch "$way" "$wrong_call"
            said 'liballoc: pointer that this arena never gave out'
        done
    done
done

# The statistics are one line on standard error, and come only when asked for.
ALLOC_STATS=1 run 0 ./static
equal "$stdout" ''
matches "$stderr" '^liballoc: in use [0-9]+, peak [1-9][0-9]*, free [0-9]+, largest free [0-9]+ bytes$'
run 0 ./static
said_only ''
ALLOC_STATS=0 run 0 ./static
said_only ''

# The GNU utilities close standard error as they exit.
cat >tidy.c <<'END'
#include <stdio.h>
#include <stdlib.h>
static void close_stderr(void) { fclose(stderr); }
int main(void) { return atexit(close_stderr); }
END
link_program preloaded "${cc[@]}" tidy.c
run 0 launch preloaded
said_statistics
