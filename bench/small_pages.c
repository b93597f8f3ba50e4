/*
 * small_pages COMMAND [ARGUMENT]...
 *
 * Runs a command with transparent huge pages switched off for it.
 */
#include <err.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { EXIT_TROUBLE = 125 };

int main(int argc, char **argv)
{
    if (argc < 2)
        errx(EXIT_TROUBLE, "usage: small_pages COMMAND [ARGUMENT]...");
    if (prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) != 0)
        err(EXIT_TROUBLE, "cannot switch huge pages off");
    execvp(argv[1], argv + 1);
    err(EXIT_TROUBLE, "%s", argv[1]);
}
