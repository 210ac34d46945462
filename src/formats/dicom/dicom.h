/* DICOM: the frames of the pixel data of the top data set. */
#ifndef LLIM_FORMATS_DICOM_DICOM_H
#define LLIM_FORMATS_DICOM_DICOM_H

#include "formats/reader.h"

extern const struct reader_type llim_dicom_reader;

/* Whether the input is DICOM whose preamble is a TIFF header, which shows only part of it. */
bool llim_is_dicom_behind_tiff(struct input *input);

#endif
