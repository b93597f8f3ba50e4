/* The flags and their parsing. */
#ifndef WSORT_COMMAND_LINE_H
#define WSORT_COMMAND_LINE_H

#include "job/options.h"

/* If the command line is wrong, prints why and returns false. */
bool options_parse(struct options *options, int argc, char **argv);

#endif
