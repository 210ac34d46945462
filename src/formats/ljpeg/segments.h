/* Writes the marker segments that go before a frame's one scan. */
#ifndef LLIM_FORMATS_LJPEG_SEGMENTS_H
#define LLIM_FORMATS_LJPEG_SEGMENTS_H

#include "entropy/huffman.h"
#include "formats/ljpeg/ljpeg.h"

/* A bilevel image is written as black and white in 8 bits, and maxval 1 needs 2. */
static inline unsigned precision_for(const llim_image *image)
{
    return image->kind == LLIM_BILEVEL ? 8 : MAX(bit_width(image->maxval), 2U);
}

/* The first is DICOM's "selection value 1", which every reader takes. */
static inline unsigned predictor_for(const struct writer *writer)
{
    return MAX(writer->settings.predictor, 1U);
}

/* Appends everything from SOI to the scan's header. */
void llim_ljpeg_append_segments(struct buffer *out, struct writer *writer,
                                const struct huffman_code *code);

#endif
