/* The bitmaps of Windows and OS/2. Their writer is in bitmaps.h. */
#ifndef LLIM_FORMATS_BMP_BMP_H
#define LLIM_FORMATS_BMP_BMP_H

#include "formats/reader.h"

extern const struct reader_type llim_bmp_reader;

#endif
