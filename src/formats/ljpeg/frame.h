/* Walks the markers of one image, from SOI to EOI, to learn what its scans are and where. */
#ifndef LLIM_FORMATS_LJPEG_FRAME_H
#define LLIM_FORMATS_LJPEG_FRAME_H

#include "entropy/huffman.h"
#include "formats/ljpeg/ljpeg.h"

struct scan {
    uint64_t offset, end; /* of its coded data */
    size_t count;
    size_t components[MAX_COMPONENTS]; /* their places in the frame */
    struct huffman_code codes[MAX_COMPONENTS];
    unsigned predictor, point_transform;
    uint32_t restart_rows; /* 0 for none */
};

/* Every component is in just one scan. */
struct frame {
    uint32_t width, height;
    unsigned precision;
    uint32_t noted_maxval;
    size_t component_count, scan_count;
    struct scan scans[MAX_COMPONENTS];
    bool is_ycbcr;
    bool lists_images; /* as an MPO file's first does */
    bool is_cut;       /* it has no EOI */
    uint64_t end;
};

/* The input is seekable, and has SOI at `offset`. Hands the metadata to the reader's handler. */
llim_status llim_ljpeg_read_frame(struct frame *frame, struct reader *reader, uint64_t offset);

#endif
