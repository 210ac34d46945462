/* What is said of a file that went well. */
#ifndef LLIM_TOOLS_SUMMARY_H
#define LLIM_TOOLS_SUMMARY_H

#include "task.h"

/* What was lost or is surprising, unless -q is given. */
void print_notes(const struct task *task);

/* For -v. */
void print_summary(const struct task *task, double seconds);

#endif
