/*
 * What libtiff leaves undone with strips and tiles: decoding lossless JPEG and Group 3 without
 * EOLs, checking Deflate, and the predictor of those that it does not decode.
 */
#ifndef LLIM_FORMATS_TIFF_CODECS_H
#define LLIM_FORMATS_TIFF_CODECS_H

#include "core/bytes.h"
#include "formats/reader.h"

/* Where a strip or tile is decoded to. */
struct segment {
    uint8_t *rows;
    size_t stride;
    uint32_t row_samples;
    uint32_t used_samples; /* of each row, within the image */
    uint32_t height;       /* within the image */
    bool has_spare_rows;   /* which the data may or may not hold */
};

/* Whether a JPEG stream that begins so is T.81's process 14. */
bool llim_tiff_is_lossless_jpeg(struct cursor start);

/* Gives each sample, which must fit in `bits`, as a uint16_t. */
llim_status llim_tiff_decode_lossless_jpeg(struct reader *reader, struct cursor data,
                                           const struct segment *segment, unsigned bits);

/* Whether Group 3 data, high bit first, begins without an EOL. */
bool llim_tiff_lacks_eol(struct cursor start);

/* `data` is high bit first, and has BUFFER_SLACK zeros after it. Rows may be padded to bytes. */
llim_status llim_tiff_decode_bare_g3(struct reader *reader, struct cursor data,
                                     const struct segment *segment, bool two_dimensional);

/*
 * libtiff stops inflating once it has its rows, so it never sees the checksum. This goes on to it,
 * unless the `size` bytes at `offset` end first, or give far more than `expected` bytes.
 */
llim_status llim_tiff_check_deflate(struct reader *reader, uint64_t offset, uint64_t size,
                                    uint64_t expected, bool lsb_first);

/* Undoes predictor 2 on samples of 8 or 16 bits, in the machine's order. */
void llim_tiff_add_neighbours(const struct segment *segment, size_t channels, unsigned bits);

#endif
