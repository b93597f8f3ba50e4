#!/usr/bin/env bash
# Newer glibc's popen allocates under a lock that fork takes after all handlers. A library stands in
# for it with any glibc: its fork handler is older than the archive's, and so runs later.
source "$(dirname "$0")/drop_in.sh"

cat >newer.c <<'END'
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t chain = PTHREAD_MUTEX_INITIALIZER;
static sem_t forking;
sem_t chain_is_held;

static void prepare(void) { sem_post(&forking); pthread_mutex_lock(&chain); }
static void resume(void) { sem_wait(&forking); pthread_mutex_unlock(&chain); }
__attribute__((constructor)) static void load(void)
{
    sem_init(&forking, 0, 0);
    sem_init(&chain_is_held, 0, 0);
    pthread_atfork(prepare, resume, resume);
}

FILE *_IO_popen(const char *command, const char *mode)
{
    pthread_mutex_lock(&chain);
    sem_post(&chain_is_held);
    usleep(100000); /* for the fork to get that far, if it is let */
    if (sem_trywait(&forking) == 0)
        _exit(3); /* the other threads are shut out, so malloc would wait for the fork */
    free(malloc(1 << 20));
    pthread_mutex_unlock(&chain);
    return ((FILE *(*)(const char *, const char *))dlsym(RTLD_NEXT, "_IO_popen"))(command, mode);
}
FILE *popen(const char *command, const char *mode) __attribute__((alias("_IO_popen")));
END

cat >main.c <<'END'
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

extern sem_t chain_is_held;

static void *use_popen(void *unused)
{
    FILE *stream = popen("echo piped", "r");
    for (int byte; (byte = getc(stream)) != EOF;)
        putchar(byte);
    pclose(stream);
    return unused;
}

int main(void)
{
    pthread_t thread;
    int status = 1;
    alarm(10);
    pthread_create(&thread, NULL, use_popen, NULL);
    sem_wait(&chain_is_held);
    pid_t child = fork();
    if (child == 0)
        _exit(pclose(popen("true", "r")));
    waitpid(child, &status, 0);
    return pthread_join(thread, NULL) || status;
}
END
run 0 "${cc[@]}" -fno-builtin -shared -fPIC newer.c -o newer.so -ldl
run 0 "${cc[@]}" main.c "$build/liballoc-malloc.a" ./newer.so -o archive
run 0 launch archive
equal "$stdout" piped
said_statistics

# The real popen, on a thread beside many forks, with enough streams open that it must allocate.
cat >real.c <<'END'
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static atomic_int done, failures;

static void *use_popen(void *unused)
{
    FILE *streams[40];
    for (int i = 0; i < 40; i++)
        streams[i] = popen("true", "re");
    for (int i = 0; i < 40; i++)
        failures += !streams[i] || pclose(streams[i]) != 0;
    done = 1;
    return unused;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, use_popen, NULL);
    while (!done) {
        pid_t child = fork();
        if (child == 0)
            _exit(0);
        failures += waitpid(child, NULL, 0) != child;
    }
    return pthread_join(thread, NULL) || failures;
}
END
for way in preloaded static; do
    link_program "$way" "${cc[@]}" real.c
    run 0 launch "$way"
    said_statistics
done
