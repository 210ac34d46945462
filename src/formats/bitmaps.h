/* BMP and TGA, which are only written. */
#ifndef LLIM_FORMATS_BITMAPS_H
#define LLIM_FORMATS_BITMAPS_H

#include "formats/writer.h"

extern const struct writer_type llim_bmp_writer, llim_tga_writer;

#endif
