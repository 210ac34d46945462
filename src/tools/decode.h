/* To an image file: from .llim, or for img-convert from any format. */
#ifndef LLIM_TOOLS_DECODE_H
#define LLIM_TOOLS_DECODE_H

#include "task.h"

bool decode_file(struct task *task);

#endif
