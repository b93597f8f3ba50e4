#!/usr/bin/env bash
# Run by .ci/run on a build with musl: the library, the drop-in and wsort work.
source "$(dirname "$0")/drop_in.sh"

cat >both.c <<'END'
#include <alloc.h>
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void *work(void *arena)
{
    for (size_t i = 1; i < 20000; i++) {
        free(memset(realloc(strdup("word"), 7 * i), 1, i));
        alloc_free(arena, memset(alloc_malloc(arena, i), 1, i));
    }
    return malloc(100);
}

int main(int argc, char **argv)
{
    alloc_arena *arena = alloc_arena_create(0, ALLOC_PER_THREAD);
    pthread_t thread;
    void *block;
    int status;
    assert(pthread_create(&thread, NULL, work, arena) == 0);
    if (fork() == 0)
        _exit(!work(arena));
    assert(wait(&status) > 0 && status == 0);
    assert(pthread_join(thread, &block) == 0);
    alloc_arena_destroy(arena);
    free(block);
    if (argc > 1 && strcmp(argv[1], "twice") == 0)
        free(block);
    return 0;
}
END
for way in "${ways[@]}"; do
    library=$build/liballoc.so
    [[ $way != static ]] || library=$build/liballoc.a
    link_program "$way" "${cc[@]}" -fno-builtin -I"$top/include" both.c "$library" "-Wl,-rpath,$build"
    run 0 launch "$way"
    said_statistics
    run 134 launch "$way" twice
    said 'liballoc: double free'
done

echo '#include <stdlib.h>
      int main(void) { return !malloc(4321); }' >leak.c
link_program archive "${cc[@]}" -fno-builtin leak.c
ALLOC_DEBUG=1 run 0 ./archive
said 4321

seq 1 3 3000000 >list
sort list >expected
"$build/wsort" list | cmp - expected
"$build/wsort" <list -o sorted
cmp sorted expected
