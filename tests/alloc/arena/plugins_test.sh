#!/usr/bin/env bash
# Sixty plug-ins that each link liballoc.a load, work in two threads and unload.
source "$(dirname "$0")/../../support/check.sh"

read -ra compile <<<"${CC:-cc} -Wall -Wextra -Werror -pthread"
cd "$scratch"

cat >plugin.c <<'END'
#include <alloc.h>
#include <string.h>

int work(void)
{
    alloc_arena *arena = alloc_arena_create(0, ALLOC_PER_THREAD);
    for (int i = 0; i < 2000; i++)
        alloc_free(arena, alloc_malloc(arena, 10));
    int right = strcmp(alloc_strdup(arena, "text"), "text") == 0 && !alloc_arena_check(arena);
    alloc_arena_destroy(arena);
    return right;
}
END

# The thread ends, and the process forks, after the plug-ins' code is gone.
cat >host.c <<'END'
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static void *plugins[100];
static int count, worked, unloaded;
static char **paths;

static void use_all(void)
{
    for (int i = 0; i < count; i++)
        worked += ((int (*)(void))dlsym(plugins[i], "work"))();
}

static void *use_and_unload(void *unused)
{
    use_all();
    for (int i = 0; i < count; i++)
        unloaded += dlclose(plugins[i]) == 0 && !dlopen(paths[i], RTLD_NOW | RTLD_NOLOAD);
    return unused;
}

int main(int argc, char **argv)
{
    for (paths = argv + 1; count < argc - 1; count++) {
        if (!(plugins[count] = dlopen(paths[count], RTLD_NOW))) {
            puts(dlerror());
            return 1;
        }
    }
    use_all();
    pthread_t thread;
    if (pthread_create(&thread, NULL, use_and_unload, NULL) != 0 || pthread_join(thread, NULL) != 0)
        return 1;
    if (fork() == 0)
        _exit(0);
    int status = 1;
    wait(&status);
    printf("%d worked, %d unloaded\n", worked, unloaded);
    return status != 0;
}
END

run 0 "${compile[@]}" -I"$top/include" -fPIC -shared plugin.c "$build/liballoc.a" -o plugin.so
run 0 "${compile[@]}" host.c -ldl -o host
for i in {1..60}; do
    cp plugin.so "copy$i.so"
done
run 0 ./host ./copy*.so
said_only '120 worked, 60 unloaded'
