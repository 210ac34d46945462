/* Files for data that must be gone over twice, and is too large for memory. */
#ifndef LLIM_FORMATS_TEMPORARY_H
#define LLIM_FORMATS_TEMPORARY_H

#include "core/error.h"

/* Opens a file in TMPDIR that has no name, so that it goes when it is closed. -1 sets errno. */
int llim_open_temporary(void);

/* Records that a temporary file failed with an errno value. */
llim_status llim_fail_temporary(struct error *error, int number);

#endif
