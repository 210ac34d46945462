/* FITS 4.0: the images of the primary HDU and of IMAGE extensions. */
#ifndef LLIM_FORMATS_FITS_FITS_H
#define LLIM_FORMATS_FITS_FITS_H

#include "formats/reader.h"

extern const struct reader_type llim_fits_reader;

#endif
