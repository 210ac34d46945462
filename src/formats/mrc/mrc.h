/* MRC and CCP4 maps and image stacks. */
#ifndef LLIM_FORMATS_MRC_MRC_H
#define LLIM_FORMATS_MRC_MRC_H

#include "formats/reader.h"

extern const struct reader_type llim_mrc_reader;

/* The reader also recognises older files, which lack this, but less surely. */
bool llim_has_mrc_signature(struct input *input);

#endif
