#!/usr/bin/env bash
# Past 48 handlers, pthread_atfork allocates under its own lock. That may be the first malloc.
source "$(dirname "$0")/drop_in.sh"

cat >many.c <<'END'
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

static int calls;
static void count(void) { calls++; }

static void register_many(void)
{
    for (int i = 0; i < 200; i++)
        pthread_atfork(count, NULL, NULL);
}
__attribute__((used, section(".preinit_array"))) static void (*const first)(void) = register_many;

int main(void)
{
    int status = 1;
    if (fork() == 0)
        _exit(0);
    wait(&status);
    return status || calls != 200;
}
END
for way in "${ways[@]}"; do
    link_program "$way" "${cc[@]}" many.c
    run 0 launch "$way"
    said_statistics
done
