/* Raw fax: T.4 (Group 3) and T.6 (Group 4) codes, with no header. */
#ifndef LLIM_FORMATS_FAX_FAX_H
#define LLIM_FORMATS_FAX_FAX_H

#include "formats/reader.h"
#include "formats/writer.h"

extern const struct reader_type llim_g3_reader, llim_g4_reader;
extern const struct writer_type llim_g3_writer, llim_g4_writer;

/* For modems, which send the low bit of a byte first. */
static inline void reverse_bits(uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        unsigned byte = bytes[i];
        byte = (byte & 0x55) << 1 | (byte >> 1 & 0x55);
        byte = (byte & 0x33) << 2 | (byte >> 2 & 0x33);
        bytes[i] = (uint8_t)(byte << 4 | byte >> 4);
    }
}

#endif
