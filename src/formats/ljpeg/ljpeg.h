/* Lossless JPEG: T.81's process 14, with Huffman coding. */
#ifndef LLIM_FORMATS_LJPEG_LJPEG_H
#define LLIM_FORMATS_LJPEG_LJPEG_H

#include "formats/reader.h"
#include "formats/writer.h"

extern const struct reader_type llim_ljpeg_reader;
extern const struct writer_type llim_ljpeg_writer;

/* The second bytes of markers: T.81, table B.1. */
enum marker {
    TEM = 0x01,
    SOF0 = 0xc0,
    SOF3 = 0xc3,
    DHT = 0xc4,
    SOF15 = 0xcf,
    RST0 = 0xd0,
    RST7 = 0xd7,
    SOI = 0xd8,
    EOI = 0xd9,
    SOS = 0xda,
    DQT = 0xdb,
    DNL = 0xdc,
    DRI = 0xdd,
    DHP = 0xde,
    APP_JFIF = 0xe0,
    APP_EXIF = 0xe1,
    APP_ICC = 0xe2,
    APP_LLIM = 0xe9,
    APP_PHOTOSHOP = 0xed,
    APP_ADOBE = 0xee,
    APP15 = 0xef,
    SOF_JPEG_LS = 0xf7,
    COM = 0xfe
};

/* Each begins its segment, with its NUL. Ours goes on with a maxval, which precision cannot state.
 */
#define JFIF_NAME "JFIF"
#define ICC_NAME "ICC_PROFILE"
#define MAXVAL_NAME "llim maxval"

enum { RESTART_NUMBERS = RST7 - RST0 + 1 };
enum { MAX_COMPONENTS = 4, MAX_SEGMENT_BYTES = UINT16_MAX - 2 };

#endif
