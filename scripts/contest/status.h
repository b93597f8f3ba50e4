/* The exit statuses of the programs that run a command. They are those of timeout(1). */
#ifndef CONTEST_STATUS_H
#define CONTEST_STATUS_H

enum {
    EXIT_OVER_LIMIT = 124,
    EXIT_TROUBLE = 125,
    EXIT_CANNOT_RUN = 126,
    EXIT_NOT_FOUND = 127,
    EXIT_SIGNAL_BASE = 128
};

#endif
