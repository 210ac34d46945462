/* Finds the directories of a TIFF file that hold its images, among the pages and their SubIFDs. */
#ifndef LLIM_FORMATS_TIFF_CONTENTS_H
#define LLIM_FORMATS_TIFF_CONTENTS_H

#include "formats/tiff/ifd.h"

/* All zeros until it is read. */
struct tiff_contents {
    struct tiff_header header;
    struct buffer offsets; /* of those directories, each a uint64_t */
    struct error fault;    /* that cut the list short; to be reported after its last image */
};

/* Adds to the reader's losses the tags and the reduced copies that will not be read. */
llim_status llim_tiff_read_contents(struct tiff_contents *contents, struct reader *reader);

static inline size_t contents_count(const struct tiff_contents *contents)
{
    return contents->offsets.size / sizeof(uint64_t);
}

static inline uint64_t contents_offset(const struct tiff_contents *contents, size_t index)
{
    return ((const uint64_t *)contents->offsets.data)[index];
}

#endif
