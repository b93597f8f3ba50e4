/* A way to standard error that lasts until exit: many programs close theirs just before. */
#ifndef ALLOC_MALLOC_REPORT_H
#define ALLOC_MALLOC_REPORT_H

void alloc_report_open(void);

/* A descriptor of what was standard error then; or -1, also if alloc_report_open was not called. */
int alloc_report_fd(void);

#endif
