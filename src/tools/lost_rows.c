#include "lost_rows.h"

#include "report.h"

#include <inttypes.h>

void lost_rows_flush(struct lost_rows *lost)
{
    if (lost->count > 0)
        report(lost->file, "image %" PRIu64 ": rows %" PRIu32 " to %" PRIu32 " are lost",
               lost->image, lost->first, lost->first + lost->count - 1);
    lost->count = 0;
}

void lost_rows_add(struct lost_rows *lost, uint64_t image, uint32_t first_row, uint32_t count,
                   const char *cause)
{
    if (count == 0 || image != lost->image || first_row != lost->first + lost->count) {
        lost_rows_flush(lost);
        lost->image = image;
        lost->first = first_row;
    }
    if (count == 0)
        report(lost->file, "%s", cause);
    lost->damaged = true;
    lost->count += count;
}
