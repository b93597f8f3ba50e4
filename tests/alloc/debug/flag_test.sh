#!/usr/bin/env bash
# ALLOC_DEBUG finds each bug of the page's program, however that is linked.
source "$(dirname "$0")/page.sh"

needs addr2line
export DEBUG=1

for way in -pie -no-pie -static shared; do
    if [[ $way == shared ]]; then
        compile bugs -rdynamic "$build/liballoc.so" "-Wl,-rpath,$build"
    else
        compile bugs -fPIE "$way" "$build/liballoc.a"
    fi
    run 0 ./bugs
    said_only ''

    run 134 ./bugs overflow
    said 'liballoc: write past the end of a block: 0x'
    said 'at offset 5 of a block of 5 bytes'
    said_place allocated bugs.c:9

    run 134 ./bugs use-after-free
    said 'liballoc: write after free: 0x'
    said 'at offset 1 of a block of 5 bytes'
    said_place allocated bugs.c:9
    said_place freed bugs.c:14

    run 134 ./bugs double-free
    said 'liballoc: double free'
    said_place freed bugs.c:14
    said_place 'passed in' bugs.c:18

    run 0 ./bugs leak
    said 'liballoc: leak: a block of 5 bytes'
    said_place allocated bugs.c:9
done
said '(main)'

# An arena that lives until exit, with leaks from more places than one walk gathers.
{
    echo '#include <alloc.h>'
    echo 'int main(void) { alloc_arena *arena = alloc_arena_create(0, ALLOC_DEBUG);'
    seq -f 'alloc_malloc(arena, %g);' 150
    echo 'for (int i = 1; i <= 3; i++) { alloc_calloc(arena, i, 10); alloc_aligned(arena, 64, 7); }'
    echo 'return 3; }'
} >many.c
compile many "$build/liballoc.a"
run 3 ./many
equal "$(sed -n 's/.*a block of \(.*\) bytes/\1/p' <<<"$output" | sort -n)" "$(seq 150)"
said 'leak: 3 blocks of 10 to 30 bytes, 60 in all'
said 'leak: 3 blocks of 7 bytes, 21 in all'

# The arenas on either side of one that is destroyed are still listed at exit.
cat >three.c <<'END'
#include <alloc.h>

int main(void)
{
    alloc_arena *arenas[3];
    for (size_t i = 0; i < 3; i++) {
        arenas[i] = alloc_arena_create(0, ALLOC_DEBUG);
        alloc_malloc(arenas[i], 10 + i);
    }
    alloc_arena_destroy(arenas[1]);
    return 0;
}
END
compile three "$build/liballoc.a"
run 0 ./three
equal "$(sed -n 's/.*a block of \(.*\) bytes/\1/p' <<<"$output" | xargs)" '11 12 10'

# A child exits although another thread was inside the arena at the fork. Without threads, the
# child lists what it inherited, as a daemon should.
cat >forks.c <<'END'
#include <alloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static sem_t inside;

static void stay(void *block, size_t size, int in_use, void *context)
{
    (void)block, (void)size, (void)in_use, (void)context;
    sem_post(&inside);
    pause();
}

static void *walk(void *arena)
{
    alloc_arena_walk(arena, stay, NULL);
    return NULL;
}

int main(void)
{
    alloc_arena *arena = alloc_arena_create(0, ALLOC_DEBUG);
    alloc_malloc(arena, 5);
    pthread_t thread;
    sem_init(&inside, 0, 0);
    if (getenv("THREADED") && pthread_create(&thread, NULL, walk, arena) == 0)
        sem_wait(&inside);
    if (fork() == 0) {
        alarm(10);
        alloc_malloc(alloc_arena_create(0, ALLOC_DEBUG), 7);
        exit(0);
    }
    int status = 1;
    wait(&status);
    _exit(status != 0);
}
END
compile forks "$build/liballoc.a"
run 0 ./forks
said 'a block of 5 bytes'
THREADED=1 run 0 ./forks
said 'a block of 7 bytes'
said 'a block of 5 bytes'
