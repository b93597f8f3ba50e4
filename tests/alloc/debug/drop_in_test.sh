#!/usr/bin/env bash
# ALLOC_DEBUG=1 makes the drop-in find bugs from its first block on, and stops no right program.
source "$(dirname "$0")/page.sh"

needs addr2line python3

cat >plain.c <<'END'
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *early;
static void before_all(void) { early = malloc(3); }
__attribute__((used, section(".preinit_array"))) static void (*hook)(void) = before_all;

int main(int argc, char **argv)
{
    void *blocks[8] = {
        calloc(1, 11),
        realloc(malloc(1), 11),
        reallocarray(NULL, 1, 11),
        aligned_alloc(64, 11),
        memalign(64, 11),
        valloc(11),
        malloc(11)};
    int error = posix_memalign(&blocks[7], 64, 11);
    const char *bug = argc > 1 ? argv[1] : "";
    puts("ran");
    fflush(stdout);
    close(STDERR_FILENO);
    if (*bug >= '0' && *bug <= '7')
        ((char *)blocks[*bug - '0'])[11] = 0;
    for (int i = 0; i < 8; i++)
        free(blocks[i]);
    if (strcmp(bug, "stale") == 0)
        *(char *)blocks[0] = 0;
    if (strcmp(bug, "leak") != 0)
        free(early);
    return error;
}
END
run 0 "${cc[@]}" -gdwarf-4 -w -fno-builtin -c plain.c

for way in "${ways[@]}"; do
    link_program "$way" "${cc[@]}" plain.o
    program=(env ALLOC_DEBUG=1 "./$way")
    [[ $way != preloaded ]] || program=(env "LD_PRELOAD=$drop_in" "${program[@]:1}")

    run 0 "${program[@]}"
    equal "$stdout" ran
    [[ $way == static ]] || said_only ran
    for i in {0..7}; do
        run 134 "${program[@]}" "$i"
        said 'at offset 11 of a block of 11 bytes'
        said_place allocated "plain.c:$((14 + i))"
    done
    run 134 "${program[@]}" stale
    said 'liballoc: write after free'
    said_place freed plain.c:29
    run 0 "${program[@]}" leak
    output=$(grep -A1 'leak: a block of 3 bytes' <<<"$output") || fail "no leak of 3 bytes"
    said_place allocated plain.c:8
done
ALLOC_DEBUG=0 run 0 ./archive leak
said_only ran

cat >work.py <<'END'
import json, os, threading

def work():
    for n in range(100):
        assert len(json.loads(json.dumps(["x" * i for i in range(n)]))) == n

threads = [threading.Thread(target=work) for _ in range(4)]
for thread in threads:
    thread.start()
for _ in range(5):
    if os.fork() == 0:
        work()
        os._exit(0)
    assert os.wait()[1] == 0
for thread in threads:
    thread.join()
print("done")
END
run 0 timeout 60 env PYTHONMALLOC=malloc ALLOC_DEBUG=1 LD_PRELOAD="$drop_in" python3 work.py
equal "$stdout" 'done'
said 'liballoc: leak: '
