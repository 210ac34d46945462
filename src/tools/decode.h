/* From .llim to an image file. */
#ifndef LLIM_TOOLS_DECODE_H
#define LLIM_TOOLS_DECODE_H

#include "tools/task.h"

bool decode_file(struct task *task);

#endif
