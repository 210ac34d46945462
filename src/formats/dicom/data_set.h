/* Walks a DICOM file's elements (PS3.5 and PS3.10), to learn what its pixels are and where. */
#ifndef LLIM_FORMATS_DICOM_DATA_SET_H
#define LLIM_FORMATS_DICOM_DATA_SET_H

#include "formats/reader.h"

enum { DICOM_MAGIC_AT = 128, ITEM_HEADER_BYTES = 8, MAX_TEXT_BYTES = 64 };

/* Only what the top level says: a sequence may hold an icon with attributes of its own. */
struct data_set {
    struct input *source;  /* the file, or `inflated` */
    struct input inflated; /* which the owner frees */
    char syntax[MAX_TEXT_BYTES + 1], photometric[MAX_TEXT_BYTES + 1];
    bool big_endian;
    unsigned samples, planar, rows, columns, bits_allocated, bits_stored, high_bit, is_signed;
    uint64_t frames;

    struct extent pixels; /* empty if there are none; if encapsulated, without the delimiter */
    bool is_encapsulated, is_float, is_in_words;
};

/* Whether the input starts with an element that could be the first of a file with no preamble. */
bool llim_dicom_is_bare(struct input *input);

/* `set` starts as zeros. Checks that the structure is whole. */
llim_status llim_dicom_read_data_set(struct reader *reader, struct data_set *set);

#endif
