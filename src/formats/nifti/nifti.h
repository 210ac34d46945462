/* NIfTI-1 and NIfTI-2 in one file, which may be gzipped. */
#ifndef LLIM_FORMATS_NIFTI_NIFTI_H
#define LLIM_FORMATS_NIFTI_NIFTI_H

#include "formats/reader.h"

extern const struct reader_type llim_nifti_reader;

#endif
