#!/usr/bin/env bash
# liballoc as a program meets it: its symbols, its header, the manual's example, and dlclose.
source "$(dirname "$0")/../../support/check.sh"

read -ra compile <<<"${CC:-cc} -Wall -Wextra -Werror -pthread"
compile+=(-I"$top/include")
cd "$scratch"

# A name in these lists is kept for ever. In the differences, < has gone and > is not listed.
for library in liballoc liballoc-malloc; do
    nm -D --defined-only "$build/$library.so" | awk '{ print $3 }' | sort >exported
    run 0 diff "$top/scripts/packaging/exports/$library.txt" exported
done
grep -v typedef "$top/include/alloc.h" | grep -o 'alloc_[a-z_]*(' | tr -d '(' | sort -u >declared
run 0 diff "$top/scripts/packaging/exports/liballoc.txt" declared

output=$(nm -g --defined-only "$build/liballoc.a" | awk 'NF == 3 && $3 !~ /^(alloc_|__x86\.)/')
said_only ""

# The library can stand in for malloc only if it never calls it.
run 0 nm -u "$build/liballoc.a"
for name in malloc calloc realloc free __tls_get_addr; do
    ! grep -q " $name\$" <<<"$output" || fail "the library calls $name"
done

# stdio may call malloc, so of the arenas' calls only alloc_printf uses it.
equal "$(nm -uA "$build/liballoc.a" | awk -F: '$3 ~ /printf/ { print $2 }')" strings.o

run 0 "${compile[@]}" -std=c99 -pedantic -fsyntax-only -x c "$top/include/alloc.h"

awk '/^```/ { inside = $0 == "```c" && !seen++; next } inside' "$top/docs/arenas.md" >example.c
run 0 "${compile[@]}" example.c "$build/liballoc.a" -o example
run 0 ./example
said_only "hello, arena"

# A thread that has used an arena ends after the library's code is gone.
cat >unload.c <<'END'
#include <alloc.h>
#include <dlfcn.h>
#include <pthread.h>

#define CALL(name) ((__typeof__(&name))dlsym(library, #name))

static void *use_and_unload(void *path)
{
    void *library = dlopen(path, RTLD_NOW);
    if (!library)
        return NULL;
    alloc_arena *arena = CALL(alloc_arena_create)(0, ALLOC_PER_THREAD);
    void *block = CALL(alloc_malloc)(arena, 10);
    CALL(alloc_arena_destroy)(arena);
    return dlclose(library) == 0 ? block : NULL;
}

int main(int argc, char **argv)
{
    void *block = argv;
    for (int i = 0; block && i < 1100; i++) { /* more rounds than there are pthread keys */
        pthread_t thread;
        if (pthread_create(&thread, NULL, use_and_unload, argv[argc - 1]) != 0)
            return 1;
        pthread_join(thread, &block);
    }
    return !block;
}
END
run 0 "${compile[@]}" unload.c -ldl -o unload
run 0 ./unload "$build/liballoc.so"
run 0 "${compile[@]}" -shared -Wl,--whole-archive "$build/liballoc.a" -Wl,--no-whole-archive -o plugin.so
run 0 ./unload ./plugin.so
