/*
 * Parses a TIFF file's directories (IFDs). libtiff reads the pages, but does not say which tags a
 * page has or where their values lie, and does not walk SubIFDs.
 */
#ifndef LLIM_FORMATS_TIFF_IFD_H
#define LLIM_FORMATS_TIFF_IFD_H

#include "formats/reader.h"

struct tiff_header {
    bool big_endian, bigtiff;
    uint64_t first_ifd;
};

/* The header's last field is the offset of the first directory, and is as wide as it is far in. */
static inline size_t tiff_offset_bytes(const struct tiff_header *header)
{
    return header->bigtiff ? 8 : 4;
}

struct ifd_entry {
    unsigned tag, type;
    uint64_t count;
    uint64_t offset, size; /* of the values, in the file or not; a size of 0 for an unknown type */
};

/* All zeros is ready to be read into, as is one that was used before. */
struct ifd {
    struct input *input; /* seekable */
    struct tiff_header header;
    uint64_t offset, size; /* of the directory itself */
    uint64_t next;         /* the offset of the next, or 0 */
    size_t count;
    struct buffer entries; /* as they are in the file */
};

llim_status llim_tiff_read_header(struct tiff_header *header, struct reader *reader);

llim_status llim_ifd_read(struct ifd *ifd, struct reader *reader, const struct tiff_header *header,
                          uint64_t offset);

struct ifd_entry llim_ifd_entry(const struct ifd *ifd, size_t index);

/* An entry with a count of 0 if there is none. */
struct ifd_entry llim_ifd_find(const struct ifd *ifd, unsigned tag);

/* Value `index` of an entry of integers; 0 if there is none. */
uint64_t llim_ifd_value(const struct ifd *ifd, struct ifd_entry entry, uint64_t index);

/* Appends the directory as a file would have it, with only some of its tags, and none after it. */
llim_status llim_ifd_abridge(const struct ifd *ifd, bool (*keeps)(unsigned tag),
                             struct buffer *out);

static inline uint64_t ifd_first_value(const struct ifd *ifd, unsigned tag)
{
    return llim_ifd_value(ifd, llim_ifd_find(ifd, tag), 0);
}

static inline void ifd_free(struct ifd *ifd)
{
    llim_buffer_free(&ifd->entries);
}

#endif
