/* To an image file. */
#ifndef LLIM_TOOLS_DECODE_H
#define LLIM_TOOLS_DECODE_H

#include "tools/task.h"

/* From .llim. */
bool decode_file(struct task *task);

/* From any format. */
bool convert_file(struct task *task);

#endif
