/* Moves the images of a task's input into a writer: from a .llim file, or from any other. */
#ifndef LLIM_TOOLS_PUMP_H
#define LLIM_TOOLS_PUMP_H

#include "tools/task.h"

struct pump {
    struct task *task;
    struct writer writer;
    /* Called before the first rows are written, unless NULL. It reports its own failure. */
    bool (*open_output)(struct pump *pump);
    void *context;
    bool reported;
};

/* The writer is open, and is finished here. Failures are reported. */
bool pump_llim(struct pump *pump);
bool pump_any(struct pump *pump);

#endif
