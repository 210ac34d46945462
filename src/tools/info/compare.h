/* --compare: encodes and decodes a file's images in memory, with every level and method. */
#ifndef LLIM_TOOLS_INFO_COMPARE_H
#define LLIM_TOOLS_INFO_COMPARE_H

#include "info/inspection.h"

/* Failures are reported. */
bool compare_codings(struct task *task, struct printer *printer,
                     const struct inspection *inspection);

#endif
