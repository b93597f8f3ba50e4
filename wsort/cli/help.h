/* What --help prints. */
#ifndef WSORT_HELP_H
#define WSORT_HELP_H

extern const char help_text[];

#endif
