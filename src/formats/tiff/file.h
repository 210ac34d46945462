/* Opens libtiff on our files, and catches what it would print. */
#ifndef LLIM_FORMATS_TIFF_FILE_H
#define LLIM_FORMATS_TIFF_FILE_H

#include "formats/input.h"

#include <tiffio.h>

/* All zeros is closed. */
struct tiff_file {
    TIFF *tiff;
    struct input *input; /* seekable; NULL for writing */
    uint64_t position;
    bool strict;                         /* whether a warning is a complaint too */
    char complaint[ERROR_MESSAGE_BYTES]; /* the first since it was cleared */
};

/* False if libtiff refuses. `mode` is libtiff's; the file takes over `fd` if it opens. */
bool llim_tiff_open_input(struct tiff_file *file, struct input *input);
bool llim_tiff_open_output(struct tiff_file *file, int fd, const char *mode);

void llim_tiff_close(struct tiff_file *file);

#endif
