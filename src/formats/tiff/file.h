/* Opens libtiff on our files, and catches what it would print. */
#ifndef LLIM_FORMATS_TIFF_FILE_H
#define LLIM_FORMATS_TIFF_FILE_H

#include "formats/tiff/ifd.h"
#include "formats/tiff/libtiff.h"

#include <errno.h>
#include <setjmp.h>

/* All zeros is closed. */
struct tiff_file {
    TIFF *tiff;
    struct input *input; /* seekable; NULL for a file that libtiff reads or writes by itself */
    struct tiff_header header; /* as libtiff is shown it */
    struct buffer directory;   /* unless empty, it is shown this in place of the first */
    uint64_t position;
    bool strict;                       /* whether a warning is a message too */
    bool out_of_memory;                /* whether that was the cause of a message */
    jmp_buf *escape;                   /* where to go then, or NULL */
    char message[ERROR_MESSAGE_BYTES]; /* the first since it was cleared */
};

static inline void clear_message(struct tiff_file *file)
{
    file->message[0] = '\0';
    errno = 0;
}

static inline uint16_t short_tag(const struct tiff_file *file, uint32_t tag, uint16_t otherwise)
{
    TIFFGetField(file->tiff, tag, &otherwise);
    return otherwise;
}

static inline uint32_t long_tag(const struct tiff_file *file, uint32_t tag, uint32_t otherwise)
{
    TIFFGetField(file->tiff, tag, &otherwise);
    return otherwise;
}

/*
 * Opens the page that `ifd` describes, in place of any that was open. libtiff is shown a header in
 * which it is the first, so that it reads no other directory. False if libtiff refuses.
 */
bool llim_tiff_open_page(struct tiff_file *file, const struct ifd *ifd);

/* `mode` is libtiff's. The file takes over `fd` if it opens. */
bool llim_tiff_open_descriptor(struct tiff_file *file, int fd, const char *mode);

void llim_tiff_close(struct tiff_file *file);

/* Fails with what libtiff said. */
llim_status llim_tiff_fail(struct reader *reader, const struct tiff_file *file);

#endif
