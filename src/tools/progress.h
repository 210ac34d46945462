/* One progress bar for the whole run. It shows on a terminal, after a second. */
#ifndef LLIM_TOOLS_PROGRESS_H
#define LLIM_TOOLS_PROGRESS_H

#include "util.h"

/* Call before any thread starts, or not at all for no bar. `bytes` of input is 0 if unknown. */
void progress_start(uint64_t files, uint64_t bytes);

void progress_add_bytes(uint64_t bytes);

/* `unread` bytes of the file were expected, but will not be added. */
void progress_end_file(uint64_t unread);

#endif
