/* --rm: the one place where an input is removed. */
#ifndef LLIM_TOOLS_REMOVAL_H
#define LLIM_TOOLS_REMOVAL_H

#include "task.h"

/* Whether the open input is as it was when the task began. */
bool input_is_unchanged(const struct task *task);

/*
 * Removes the input, once `survivor`, the descriptor of the finished output, is on the disk. Says
 * why if it does not; that is a failure, unless the input has other names.
 */
bool remove_input(const struct task *task, int survivor);

#endif
