/* Holds the spans of destroyed debug arenas back from the supply for a while, filled and hidden
 * from the tools, so that a use after destroy is seen. */
#ifndef ALLOC_SPAN_QUARANTINE_H
#define ALLOC_SPAN_QUARANTINE_H

#include <stddef.h>

/* No lock may be held. Aborts if a span that leaves has been written to. */
void alloc_span_quarantine(void *span, size_t span_class);

/* The same, but the first `kept` bytes are not filled. */
void alloc_span_quarantine_keeping(void *span, size_t span_class, size_t kept);

/* Checks all spans, and gives them back. */
void alloc_span_quarantine_empty(void);

#endif
