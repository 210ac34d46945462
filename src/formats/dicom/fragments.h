/* Encapsulated frames, in RLE or lossless JPEG. Each is decoded whole. */
#ifndef LLIM_FORMATS_DICOM_FRAGMENTS_H
#define LLIM_FORMATS_DICOM_FRAGMENTS_H

#include "formats/dicom/data_set.h"
#include "formats/slices.h"

struct fragments {
    uint64_t next;         /* the offset of an item; 0 before the first frame */
    struct buffer extents; /* of the frame's fragments */
    struct buffer packed, scratch, samples;
    struct input decoded;
    struct slices frame; /* for reading its rows */
};

/* Decodes and locates the next frame. `native` is how the frames would be stored uncompressed. */
llim_status llim_dicom_decode_frame(struct reader *reader, const struct data_set *set,
                                    const struct slices *native, struct fragments *fragments);

void llim_dicom_free_fragments(struct fragments *fragments);

#endif
