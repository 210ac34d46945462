#include "formats/jbig/jbig.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_IMAGE_MIB = 128,  /* an A0 sheet at 600 dpi takes half of it */
    SPARE_BYTES = 1 << 20 /* for JBIG-KIT's small tables, and the allocator's own needs */
};

llim_status llim_jbig_check_size(uint32_t width, uint32_t height, unsigned planes,
                                 struct error *error)
{
    assert(planes > 0);
    if (width <= LLIM_MAX_WIDTH &&
        ((uint64_t)width + 7) / 8 * height <= ((uint64_t)MAX_IMAGE_MIB << 20) / planes)
        return LLIM_OK;
    return llim_fail(error, LLIM_ERROR_LIMIT,
                     "too large: %" PRIu32 " by %" PRIu32 " in %u plane(s); a JBIG image may be "
                     "%d wide and take %d MiB",
                     width, height, planes, (int)LLIM_MAX_WIDTH, MAX_IMAGE_MIB);
}

llim_status llim_jbig_check_memory(size_t bytes, struct error *error)
{
    void *volatile trial = malloc(bytes + SPARE_BYTES); /* volatile, or the call may be dropped */
    const llim_status status = trial ? LLIM_OK : LLIM_ERROR_MEMORY;
    free(trial);
    return llim_record(error, status);
}
