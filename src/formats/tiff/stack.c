#include "formats/tiff/stack.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <tiff.h>

/* MetaMorph's UIC2 tag has a value for each slice. */
enum { STK_UIC2_TAG = 33629 };

/* Both kinds of description give the count near their start. */
enum { DESCRIPTION_BYTES = 4096 };

/* tifffile writes {"shape": [5, 480, 640], "truncated": true}. */
static uint64_t count_in_shape(const char *shape, uint64_t slice_samples)
{
    uint64_t samples = 1;
    for (char *end; *shape == '[' || *shape == ','; shape = end)
        if (__builtin_mul_overflow(samples, strtoull(shape + 1, &end, 10), &samples))
            return 1;
    return samples % slice_samples == 0 ? samples / slice_samples : 1;
}

static uint64_t count_in_description(const struct ifd *ifd, uint64_t slice_samples)
{
    char text[DESCRIPTION_BYTES] = "";
    const struct ifd_entry entry = llim_ifd_find(ifd, TIFFTAG_IMAGEDESCRIPTION);
    llim_input_read_at(ifd->input, entry.offset, text, (size_t)MIN(entry.size, sizeof text - 1));
    const char *images = strstr(text, "\nimages="), *shape = strstr(text, "\"shape\": [");
    if (images && (strncmp(text, "ImageJ=", 7) == 0 || strncmp(text, "SCIFIO=", 7) == 0))
        return strtoull(strchr(images, '=') + 1, NULL, 10);
    if (shape && strstr(text, "\"truncated\": true"))
        return count_in_shape(strchr(shape, '['), slice_samples);
    return 1;
}

/* Whether the image is stored as bare rows, one after another. */
static bool is_contiguous(const struct ifd *ifd)
{
    const struct ifd_entry offsets = llim_ifd_find(ifd, TIFFTAG_STRIPOFFSETS),
                           sizes = llim_ifd_find(ifd, TIFFTAG_STRIPBYTECOUNTS);
    if (ifd_first_value(ifd, TIFFTAG_COMPRESSION) > COMPRESSION_NONE ||
        ifd_first_value(ifd, TIFFTAG_FILLORDER) == FILLORDER_LSB2MSB ||
        llim_ifd_find(ifd, TIFFTAG_TILEWIDTH).count > 0 || offsets.size > ifd->input->size ||
        offsets.size == 0)
        return false;
    for (uint64_t i = 1; i < offsets.count; i++)
        if (llim_ifd_value(ifd, offsets, i) !=
            llim_ifd_value(ifd, offsets, i - 1) + llim_ifd_value(ifd, sizes, i - 1))
            return false;
    return true;
}

/* The bytes from `start` to the directory, a tag's values, or the end of the file. */
static uint64_t room_after(const struct ifd *ifd, uint64_t start)
{
    uint64_t end = ifd->offset > start ? ifd->offset : MAX(ifd->input->size, start);
    for (size_t i = 0; i < ifd->count; i++) {
        const struct ifd_entry entry = llim_ifd_entry(ifd, i);
        if (entry.size > 0 && entry.offset > start)
            end = MIN(end, entry.offset);
    }
    return end - start;
}

/* A page that was copied out of a stack keeps its description, but has no room for other slices. */
static bool is_lone_page(const struct ifd *ifd, const struct tiff_stack *stack)
{
    enum { MAX_PADDING = 15 };
    const uint64_t room = room_after(ifd, stack->start);
    if (stack->start + room < ifd->input->size)
        return room / stack->slice_bytes < stack->slices;
    return room <= stack->slice_bytes + MAX_PADDING && room / stack->slice_bytes < stack->slices;
}

llim_status llim_tiff_find_stack(struct tiff_stack *stack, struct reader *reader,
                                 const struct ifd *ifd, uint64_t samples, uint64_t bytes)
{
    const uint64_t in_tag = llim_ifd_find(ifd, STK_UIC2_TAG).count;
    *stack = (struct tiff_stack){in_tag > 1 ? in_tag : count_in_description(ifd, samples),
                                 ifd_first_value(ifd, TIFFTAG_STRIPOFFSETS), bytes};
    const bool contiguous = stack->slices > 1 && is_contiguous(ifd);
    if (in_tag > 1 && !contiguous)
        return fail_unsupported(reader, "a compressed MetaMorph stack of %" PRIu64 " slices",
                                in_tag);
    if (!contiguous || (in_tag <= 1 && is_lone_page(ifd, stack)))
        stack->slices = 1;
    return LLIM_OK;
}
