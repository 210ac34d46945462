/* Everything that the commands say on standard error: messages, and a status line below them. */
#ifndef LLIM_TOOLS_REPORT_H
#define LLIM_TOOLS_REPORT_H

#include "util.h"

#define STANDARD_INPUT "standard input"
#define STANDARD_OUTPUT "standard output"

/* Enough for any of the libraries' messages. */
enum { MESSAGE_BYTES = 256 };

/* Call once, first. The rest may be called from any thread. */
void report_as(const char *command);

/* Prints "command: file: text", with control characters escaped. `file` may be NULL. */
PRINTF_LIKE(2) void report(const char *file, const char *format, ...);

/* Puts a question to the terminal that is standard input. True if the answer is yes. */
bool ask(const char *file, const char *question);

PRINTF_LIKE(1) _Noreturn void exit_usage(const char *format, ...);

/* On a terminal: replaces the status line, which is cut to so many columns; or erases it. */
PRINTF_LIKE(1) void show_status(const char *format, ...);
int status_columns(void);
void erase_status(void);

/* From some fixed moment. */
double seconds_now(void);

#endif
