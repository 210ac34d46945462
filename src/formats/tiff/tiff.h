/* TIFF, by libtiff. These exist only if configure found it. */
#ifndef LLIM_FORMATS_TIFF_TIFF_H
#define LLIM_FORMATS_TIFF_TIFF_H

#include "formats/reader.h"
#include "formats/writer.h"

extern const struct reader_type llim_tiff_reader;
extern const struct writer_type llim_tiff_writer;

#endif
