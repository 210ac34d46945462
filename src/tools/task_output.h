/* A task's output: opening it, what to do if it is there already, and publishing it. */
#ifndef LLIM_TOOLS_TASK_OUTPUT_H
#define LLIM_TOOLS_TASK_OUTPUT_H

#include "task.h"

/* The path that the user gave for the output, or NULL if it is to be named after the namesake. */
const char *task_given_output(const struct task *task);

/*
 * Opens the first `length` bytes of `stem`, followed by `suffix`, as the output. False if there is
 * nothing to write to: after a failure, which is reported, or because the file is passed over.
 */
bool task_open_output(struct task *task, const char *stem, size_t length, const char *suffix);

/* Opens another output, unless `path` is "-". Returns NULL, or the cause of its failure. */
const char *task_open_file(const struct task *task, struct outfile *file, const char *path);

/* Writes to the output directly. A failure is reported. */
bool task_write(const struct task *task, const void *data, size_t size);

/* These report a failure, and return false: an errno value, or why `name` cannot be the output. */
bool task_fail_in_output(const struct task *task, int error);
bool task_refuse_output(const struct task *task, const char *name, const char *cause);

/* Gives the output its attributes and its name. False as for task_open_output. */
bool task_publish_output(struct task *task);

/* Gives a file the input's attributes, with a note if it cannot. */
void task_copy_attributes(const struct task *task, int fd);

/* If all `succeeded`, output that was spooled goes to standard output. False on any failure. */
bool task_close_output(struct task *task, bool succeeded);

#endif
