#include "formats/tiff/extents.h"

#include <inttypes.h>

/* Some writers list tiles under the tags for strips. */
static struct ifd_entry find_either(const struct ifd *ifd, unsigned tile_tag, unsigned strip_tag)
{
    const struct ifd_entry entry = llim_ifd_find(ifd, tile_tag);
    return entry.count > 0 ? entry : llim_ifd_find(ifd, strip_tag);
}

static struct ifd_entry offsets_of(const struct ifd *ifd)
{
    return find_either(ifd, TIFFTAG_TILEOFFSETS, TIFFTAG_STRIPOFFSETS);
}

static struct ifd_entry sizes_of(const struct ifd *ifd)
{
    return find_either(ifd, TIFFTAG_TILEBYTECOUNTS, TIFFTAG_STRIPBYTECOUNTS);
}

/* 0 stands for none. */
static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a == 0 || b == 0 ? a + b : MIN(a, b);
}

llim_status llim_tiff_find_later_offsets(struct buffer *offsets, struct reader *reader,
                                         const struct tiff_contents *contents)
{
    uint64_t *later = (uint64_t *)llim_buffer_extend(offsets, contents->offsets.size), least = 0;
    llim_status status = llim_record(&reader->error, buffer_status(offsets));
    struct ifd ifd = {0};
    for (size_t i = contents_count(contents); status == LLIM_OK && i-- > 0;) {
        later[i] = least;
        status = llim_ifd_read(&ifd, reader, &contents->header, contents_offset(contents, i));
        /* Writers go through a page forward or backward, so its two ends suffice. */
        const struct ifd_entry entry = offsets_of(&ifd);
        least = earlier(least, earlier(llim_ifd_value(&ifd, entry, 0),
                                       llim_ifd_value(&ifd, entry, entry.count - 1)));
    }
    ifd_free(&ifd);
    return status;
}

static bool is_in_file(const struct input *input, uint64_t offset, uint64_t size)
{
    return size <= input->size && offset <= input->size - size;
}

/* Sound lists do not overlap, so *budget keeps the work in proportion to the file's size. */
static llim_status check_directory(struct reader *reader, const struct ifd *ifd, uint64_t *budget)
{
    const struct ifd_entry offsets = offsets_of(ifd), sizes = sizes_of(ifd);
    if (!is_in_file(ifd->input, offsets.offset, offsets.size) ||
        !is_in_file(ifd->input, sizes.offset, sizes.size))
        return fail_truncated(reader, "the file ends before a list of strips or tiles does");
    if (offsets.count > *budget)
        return fail_damaged(reader, "the TIFF directories overlap");
    *budget -= offsets.count;
    for (uint64_t i = 0; i < offsets.count; i++) {
        const uint64_t offset = llim_ifd_value(ifd, offsets, i),
                       size = llim_ifd_value(ifd, sizes, i);
        if (size > 0 && !is_in_file(ifd->input, offset, size))
            return fail_truncated(
                reader, "the file ends before the strip or tile at offset %" PRIu64 " does",
                offset);
    }
    return LLIM_OK;
}

llim_status llim_tiff_check_extents(struct reader *reader, const struct tiff_contents *contents,
                                    size_t first)
{
    struct ifd ifd = {0};
    uint64_t budget = reader->input->size;
    llim_status status = LLIM_OK;
    for (size_t i = first; status == LLIM_OK && i < contents_count(contents); i++) {
        status = llim_ifd_read(&ifd, reader, &contents->header, contents_offset(contents, i));
        if (status == LLIM_OK)
            status = check_directory(reader, &ifd, &budget);
    }
    ifd_free(&ifd);
    if (status != LLIM_OK || contents->fault.status == LLIM_OK)
        return status;
    reader->error = contents->fault;
    return contents->fault.status;
}

bool llim_tiff_is_sparse(const struct ifd *ifd, TIFF *tiff)
{
    /* libtiff makes up zeros for what a list that is too short lacks. */
    const uint32_t count = (TIFFIsTiled(tiff) ? TIFFNumberOfTiles : TIFFNumberOfStrips)(tiff);
    if (offsets_of(ifd).count < count || sizes_of(ifd).count < count)
        return false;
    for (uint32_t i = 0; i < count; i++)
        if (TIFFGetStrileOffset(tiff, i) == 0 && TIFFGetStrileByteCount(tiff, i) == 0)
            return true;
    return false;
}
