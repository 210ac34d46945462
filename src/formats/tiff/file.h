/* Opens libtiff on our files, and catches what it would print. */
#ifndef LLIM_FORMATS_TIFF_FILE_H
#define LLIM_FORMATS_TIFF_FILE_H

#include "formats/input.h"

#include <errno.h>
#include <setjmp.h>
#include <tiffio.h>

/* All zeros is closed. */
struct tiff_file {
    TIFF *tiff;
    struct input *input; /* seekable; NULL for writing */
    uint64_t position;
    bool strict;                         /* whether a warning is a complaint too */
    bool out_of_memory;                  /* whether that was the cause of a complaint */
    jmp_buf *escape;                     /* where to go then, or NULL */
    char complaint[ERROR_MESSAGE_BYTES]; /* the first since it was cleared */
};

static inline void clear_complaint(struct tiff_file *file)
{
    file->complaint[0] = '\0';
    errno = 0;
}

/* Opens the file or reads its next directory. False if libtiff refuses. */
bool llim_tiff_next_page(struct tiff_file *file, struct input *input);

/* `mode` is libtiff's. The file takes over `fd` if it opens. */
bool llim_tiff_open_output(struct tiff_file *file, int fd, const char *mode);

void llim_tiff_close(struct tiff_file *file);

#endif
