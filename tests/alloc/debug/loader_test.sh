#!/usr/bin/env bash
# A report never waits for the dynamic linker, whose lock a constructor holds while it waits for us.
source "$(dirname "$0")/page.sh"

echo 'void loading(void); __attribute__((constructor)) static void start(void) { loading(); }' >plugin.c
compile plugin -shared -fPIC

cat >loads.c <<'END'
#include <alloc.h>
#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

static sem_t inside;
static int errors[2];

/* The plugin's constructor: once a report has begun, it needs the list of debug arenas. */
void loading(void)
{
    char byte;
    sem_post(&inside);
    if (read(errors[0], &byte, 1) == 1)
        alloc_arena_destroy(alloc_arena_create(0, ALLOC_DEBUG));
    pause();
}

static void *load(void *path)
{
    dlopen(path, RTLD_NOW);
    _exit(1);
}

/* By now exit has done with the dynamic linker's lock. */
__attribute__((destructor)) static void before_the_report(void)
{
    pthread_t thread;
    if (pipe(errors) != 0 || dup2(errors[1], STDERR_FILENO) < 0 ||
        pthread_create(&thread, NULL, load, "./plugin") != 0)
        _exit(1);
    sem_wait(&inside);
}

int main(void)
{
    alarm(20);
    sem_init(&inside, 0, 0);
    char *block = alloc_malloc(alloc_arena_create(0, ALLOC_DEBUG), 5);
    if (getenv("OVERFLOW"))
        block[5] = 0;
    return 0;
}
END
compile loads -rdynamic "$build/liballoc.so" "-Wl,-rpath,$build" -ldl
run 0 ./loads
OVERFLOW=1 run 134 ./loads

# So liballoc reads a module's symbols itself, whichever table lists them.
for style in gnu sysv; do
    for way in -pie -no-pie; do
        compile bugs -fPIE "$way" -rdynamic "-Wl,--hash-style=$style" "$build/liballoc.a"
        DEBUG=1 run 0 ./bugs leak
        matches "$output" 'bugs\+0x[0-9a-f]+ \(main\)$'
        compile bugs -fPIE "$way" "-Wl,--hash-style=$style" "$build/liballoc.a"
        DEBUG=1 run 0 ./bugs leak
        matches "$output" 'bugs\+0x[0-9a-f]+$'
    done
done
echo '#include <string.h>
int main(int argc, char **argv) { return !strdup(argv[argc - 1]); }' >copies.c
compile copies -fno-builtin
run 0 env ALLOC_DEBUG=1 LD_PRELOAD="$drop_in" ./copies
matches "$output" 'libc\.so\.6\+0x[0-9a-f]+ \(_*strdup\)'
