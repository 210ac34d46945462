/* The shell command that a message advises, for an input that another program must read. */
#ifndef LLIM_TOOLS_ADVICE_H
#define LLIM_TOOLS_ADVICE_H

#include "task.h"

enum { ADVICE_BYTES = 700 };

/* Writes a pipe from `converter` into the command as the user gave it, and returns `text`. */
const char *advise_pipe(const struct task *task, const char *converter, char text[ADVICE_BYTES]);

#endif
