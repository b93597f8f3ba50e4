/*
 * Only our own children are ever signalled. The id of a child cannot be reused before we reap it,
 * so no other process can be hit. Its children then become ours, and go in the next round.
 */
#include "descendants.h"

#include "status.h"

#include <dirent.h>
#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

void descendants_adopt(void)
{
    if (prctl(PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L) != 0)
        err(EXIT_TROUBLE, "cannot become a subreaper");
}

/* Returns 0 if the process is gone. */
static pid_t parent_of(pid_t process)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/stat", process);
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    char text[256];
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);

    /* "ID (NAME) STATE PARENT ...", where the name may itself hold parentheses. */
    const char *name_end = strrchr(text, ')');
    return name_end ? (pid_t)strtol(name_end + strlen(") S"), NULL, 10) : 0;
}

/* Returns how many were signalled. */
static int kill_children(void)
{
    DIR *processes = opendir("/proc");
    if (!processes)
        err(EXIT_TROUBLE, "/proc");
    int count = 0;
    for (struct dirent *entry = readdir(processes); entry; entry = readdir(processes)) {
        pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > 0 && parent_of(process) == getpid() && kill(process, SIGKILL) == 0)
            count++;
    }
    closedir(processes);
    return count;
}

void descendants_kill(void)
{
    while (waitpid(-1, NULL, WNOHANG) >= 0) {
        int count = kill_children();
        if (count == 0 && waitpid(-1, NULL, WNOHANG) == 0)
            errx(EXIT_TROUBLE, "cannot end a process that the command left: it is another user's");
        while (count-- > 0)
            wait(NULL);
    }
}
