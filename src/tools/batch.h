/* A command's whole run: all its files, shared out among the threads. */
#ifndef LLIM_TOOLS_BATCH_H
#define LLIM_TOOLS_BATCH_H

#include "options.h"

/* Returns the exit status. */
int run_command(const struct command *command, int argc, char **argv);

#endif
