/*
 * A packing is the compression that a source file used. Unpacking a stream gives its raw bytes, and
 * corrections: whatever else it takes to make the very same stream again.
 *
 * Both directions go by segments, in order, with state carried between them, so that memory stays
 * bounded however long the stream is. Packing, and so the form of the corrections, is part of the
 * .llim format, and calls no other library.
 */
#ifndef LLIM_RECIPE_PACKING_H
#define LLIM_RECIPE_PACKING_H

#include "core/bytes.h"
#include "core/cpu.h"
#include "formats/input.h"

/* These are written in files: a number is never reused, and its corrections never change. */
enum packing_id {
    PACKING_NONE = 0,
    PACKING_DEFLATE = 1,  /* RFC 1951, without the header and trailer of zlib or gzip */
    PACKING_LZW = 2,      /* TIFF's, in either bit order */
    PACKING_PACKBITS = 3, /* TIFF's, and a segment of DICOM's RLE */
    PACKING_BMP_RLE = 4,  /* its raw bytes are one index a pixel, also for RLE4 */
    PACKING_FAX = 5,      /* its raw bytes are rows padded to bytes, with 1 for a black run */
    PACKING_LJPEG = 6,    /* from SOI on; its raw bytes are the frame's samples in order, as u16 */
    PACKINGS
};

enum {
    /* An unpacker ends a segment once it has about this many raw bytes, where that is cheap, */
    SEGMENT_BYTES = 1 << 20,
    /* and never passes this, in raw bytes, corrections or packed bytes. */
    MAX_PACKED_SEGMENT_BYTES = 16 << 20
};

enum fax_coding {
    FAX_CODING_MH, /* one-dimensional, with or without EOLs, fill or padding */
    FAX_CODING_MR, /* Group 3 with a tag bit before each row */
    FAX_CODING_MMR /* Group 4 */
};

/* What the file says of a stream. Only the unpacker sees it; the packer has the corrections. */
struct packing_hints {
    uint64_t raw_size;  /* that is expected, or 0 if unknown; the stream may give more or less */
    uint32_t row_bytes; /* of the raw bytes, or 0 if unknown */
    uint32_t width;     /* in pixels, for fax and BMP */
    unsigned variant;   /* a fax_coding; or for BMP, 4 or 8 bits */
};

/* `state` starts as zeros, and is used in one direction only. */
struct unpacking {
    void *state;
    enum cpu cpu;
    struct packing_hints hints;
    struct input *input; /* the packed bytes, read in order; more may follow the stream */
    bool finished;       /* set with the last segment */
    uint32_t habits; /* what it has learnt of the writer: 0, or as the file's last stream left it */
    bool may_guess;  /* the caller packs each segment and compares, before it asks for more */
    bool guessed;    /* so the last segment's corrections may be wrong */
};

struct packing_type {
    enum packing_id id;
    const char *name;
    size_t state_bytes;

    /*
     * Appends the next segment's raw bytes, and its corrections unless that is NULL. It either
     * gives some raw bytes or finishes. A failure is LLIM_ERROR_DAMAGED, _TRUNCATED, _UNSUPPORTED
     * or _MEMORY.
     */
    llim_status (*unpack)(struct unpacking *unpacking, struct buffer *raw,
                          struct buffer *corrections);

    /*
     * Appends the whole bytes that a segment adds to the stream. Together the segments give the
     * stream, or a start of it: what is left is kept as bytes. Both cursors are untrusted, and have
     * BUFFER_SLACK readable bytes after them. A failure is LLIM_ERROR_DAMAGED or _MEMORY.
     */
    llim_status (*pack)(void *state, enum cpu cpu, struct cursor raw, struct cursor corrections,
                        struct buffer *packed);

    /* Frees what the state holds. NULL if it holds nothing. */
    void (*free)(void *state);

    /*
     * For a wrong guess; NULL if the unpacker makes none. The first appends the true corrections of
     * the last segment. The second takes the packer back to before it, even after a failure.
     */
    llim_status (*correct)(struct unpacking *unpacking, struct buffer *corrections);
    void (*undo)(void *state);
};

/* NULL for PACKING_NONE, and for a number that is unknown. */
const struct packing_type *llim_packing_by_id(unsigned id);

#endif
