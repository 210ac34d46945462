/* Everything that the commands say on standard error: messages, and the progress bar. */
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

/* The bar shows on a terminal, after a second. `total` input bytes are expected; 0 if unknown. */
void progress_start(uint64_t total);
void progress_add(uint64_t bytes);
void progress_end(void);

/* From some fixed moment. */
double seconds_now(void);

#endif
