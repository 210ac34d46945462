/* img-info -r: a table of the archives in a folder, and of what its other images would come to. */
#ifndef LLIM_TOOLS_INFO_SURVEY_H
#define LLIM_TOOLS_INFO_SURVEY_H

#include "task.h"

/* Prints a file's row. Files must come one at a time. False as for a command. */
bool survey_file(struct task *task);

/* Prints the totals. A failure is reported. */
bool survey_end(const struct options *options);

#endif
