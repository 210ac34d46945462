/* Lossless JPEG of one scan: what its packer and unpacker both know of the frame and its rows. */
#ifndef LLIM_RECIPE_PACKINGS_LJPEG_H
#define LLIM_RECIPE_PACKINGS_LJPEG_H

#include "entropy/category.h"
#include "formats/ljpeg/ljpeg.h"
#include "recipe/packings/packings.h"

enum {
    LJPEG_MAX_HEADER = 4 << 20,
    LJPEG_MAX_ENDING = 1 << 12, /* the bytes from an interval's last bits through its marker */
    LJPEG_MAX_SAMPLE_BYTES = 4, /* before stuffing */
    LJPEG_ESCAPE = 0xff
};

struct ljpeg_scan {
    uint32_t width, height; /* the height is 0 if a DNL segment gives it */
    unsigned precision, predictor, point_transform;
    uint32_t restart_rows; /* 0 for none */
    size_t components;
    size_t places[MAX_COMPONENTS]; /* in the frame, of the scan's components */
    struct huffman_code codes[MAX_COMPONENTS];

    uint32_t y;             /* of the next row */
    uint16_t *rows;         /* for each component: an even row, then an odd one */
    int16_t *one_component; /* room for its residuals */
    int16_t *residuals;     /* of a row, in the order of the stream */
    struct buffer memory;
};

struct ljpeg_state {
    struct ljpeg_scan scan;
    bool started;
    struct buffer bytes; /* coded data without its stuffed zeros */

    /* For packing: */
    struct bit_writer writer;

    /* For unpacking: */
    uint64_t position; /* in `bytes`, in bits; that byte is the input's next */
    size_t ahead;      /* the bytes of the input that `bytes` holds from there on */
    struct buffer decoders, decoded;
    struct edit_writer edits;
};

/* Takes everything from SOI to the scan's coded data, and makes room for the rows. */
llim_status llim_ljpeg_scan_start(struct ljpeg_scan *scan, struct cursor *header);

static inline size_t ljpeg_row_samples(const struct ljpeg_scan *scan)
{
    return scan->width * scan->components;
}

/* Set scan->residuals from the raw bytes of row scan->y, and the other way about. */
void llim_ljpeg_scan_predict(struct ljpeg_scan *scan, enum cpu cpu, const uint8_t *raw);
void llim_ljpeg_scan_rebuild(struct ljpeg_scan *scan, enum cpu cpu, const int16_t *residuals,
                             uint8_t *raw);

/* Moves to the next row. Returns the marker that is due before it, or 0. */
unsigned llim_ljpeg_scan_next_row(struct ljpeg_scan *scan);

enum { LJPEG_USUAL_ENDING_BYTES = 4 };

/* Pads a byte, whose top `used` bits are those of `last`, and adds the marker. Returns the size. */
size_t llim_ljpeg_usual_ending(unsigned last, unsigned used, unsigned marker,
                               uint8_t ending[LJPEG_USUAL_ENDING_BYTES]);

llim_status llim_ljpeg_unpack(struct unpacking *unpacking, struct buffer *raw,
                              struct buffer *corrections);

#endif
