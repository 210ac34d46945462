/* Lists what --salvage has lost, joining adjacent rows into one line. */
#ifndef LLIM_TOOLS_LOST_ROWS_H
#define LLIM_TOOLS_LOST_ROWS_H

#include "util.h"

/* All zeros but for the name is ready for a file. */
struct lost_rows {
    const char *file; /* its name, for messages */
    bool damaged;
    uint64_t image; /* these three are the rows that are yet to be listed */
    uint32_t first, count;
};

/* Takes what a llim_damage_fn is told about image `image`. */
void lost_rows_add(struct lost_rows *lost, uint64_t image, uint32_t first_row, uint32_t count,
                   const char *cause);

/* Lists the rows that are waiting. Call after the last image. */
void lost_rows_flush(struct lost_rows *lost);

#endif
