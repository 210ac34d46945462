/*
 * ImageJ, MetaMorph and tifffile may describe a whole stack with one directory: that of the first
 * slice, which the others follow end to end.
 */
#ifndef LLIM_FORMATS_TIFF_STACK_H
#define LLIM_FORMATS_TIFF_STACK_H

#include "formats/tiff/ifd.h"

struct tiff_stack {
    uint64_t slices; /* 1 for an ordinary page */
    uint64_t start;  /* of the first slice's samples */
    uint64_t slice_bytes;
};

/* For a file's only directory, whose image has `samples` samples in `bytes` bytes. */
llim_status llim_tiff_find_stack(struct tiff_stack *stack, struct reader *reader,
                                 const struct ifd *ifd, uint64_t samples, uint64_t bytes);

#endif
