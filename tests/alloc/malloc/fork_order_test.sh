#!/usr/bin/env bash
# A library's fork handler waits for a lock whose holder allocates. That deadlocks unless the
# allocator takes its own locks last, which means that it registered its handlers first.
source "$(dirname "$0")/drop_in.sh"

cat >guarded.c <<'END'
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t held, forking;

static void prepare(void) { sem_post(&forking); pthread_mutex_lock(&mutex); }
static void resume(void) { pthread_mutex_unlock(&mutex); }
__attribute__((constructor)) static void load(void) { pthread_atfork(prepare, resume, resume); }

static void *allocate_under_the_lock(void *unused)
{
    pthread_mutex_lock(&mutex);
    sem_post(&held);
    sem_wait(&forking);
    free(malloc(1 << 20));
    pthread_mutex_unlock(&mutex);
    return unused;
}

int fork_meanwhile(void)
{
    pthread_t thread;
    int status = 1;
    alarm(5);
    sem_init(&held, 0, 0);
    sem_init(&forking, 0, 0);
    if (pthread_create(&thread, NULL, allocate_under_the_lock, NULL) != 0)
        return 1;
    sem_wait(&held);
    if (fork() == 0)
        _exit(0);
    wait(&status);
    return pthread_join(thread, NULL) || status;
}
END
echo 'int fork_meanwhile(void); int main(void) { return fork_meanwhile(); }' >main.c
run 0 "${cc[@]}" -fno-builtin -shared -fPIC guarded.c -o guarded.so

for way in glibc preloaded shared; do
    link_program "$way" "${cc[@]}" main.c ./guarded.so
    run 0 launch "$way"
    [[ $way == glibc ]] || said_statistics
done
