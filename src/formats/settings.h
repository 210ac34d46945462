/* What the user says about formats that a file cannot say for itself. */
#ifndef LLIM_FORMATS_SETTINGS_H
#define LLIM_FORMATS_SETTINGS_H

#include "core/compiler.h"

/* All zeros is the defaults. A format ignores what is not its own. */
struct format_settings {
    /* Reading raw fax. */
    const struct reader_type *input_format;
    uint32_t width, height;

    /* Writing raw fax. */
    bool two_dimensional, lsb_first, align;

    /* Writing lossless JPEG. */
    uint32_t predictor, restart_rows;

    /* Writing TIFF: the size at which it becomes BigTIFF. No option sets it, but the tests do. */
    uint64_t max_classic_tiff_bytes;
};

#endif
