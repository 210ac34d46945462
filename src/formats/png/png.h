/* PNG, by libpng. */
#ifndef LLIM_FORMATS_PNG_PNG_H
#define LLIM_FORMATS_PNG_PNG_H

#include "formats/reader.h"
#include "formats/writer.h"

extern const struct reader_type llim_png_reader;
extern const struct writer_type llim_png_writer;

#endif
