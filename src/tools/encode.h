/* From an image file to .llim. */
#ifndef LLIM_TOOLS_ENCODE_H
#define LLIM_TOOLS_ENCODE_H

#include "task.h"

bool encode_file(struct task *task);

#endif
