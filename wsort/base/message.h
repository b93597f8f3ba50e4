/* Lines on standard error. Any thread may call these. */
#ifndef WSORT_MESSAGE_H
#define WSORT_MESSAGE_H

#include <stddef.h>
#include <stdint.h>

/* Prints "wsort: FILE:LINE: text", with control characters escaped. FILE may be NULL, and LINE 0,
 * to leave them out. */
__attribute__((format(printf, 3, 4))) void message(const char *file, uint64_t line,
                                                   const char *format, ...);

/* Prints as message() does, for a warning or a note: the run goes on, and may succeed. */
__attribute__((format(printf, 3, 4))) void message_note(const char *file, uint64_t line,
                                                        const char *format, ...);

/* Prints as message() does, but the text is a label followed by arbitrary bytes. */
void message_quoting(const char *file, uint64_t line, const char *label, const char *bytes,
                     size_t size);

/* Prints as message_quoting() does, but escapes none of the bytes and adds no line end. */
void message_verbatim(const char *file, uint64_t line, const char *label, const char *bytes,
                      size_t size);

/* From now on, messages start with "sort: ", and notes are left out. Call it before any thread
 * starts. */
void message_act_as_sort(void);

/* Shows a line on a terminal until the next message or status replaces it. "" removes it. */
void message_status(const char *text);

#endif
