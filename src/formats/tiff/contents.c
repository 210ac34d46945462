/*
 * A directory that is marked as a reduced copy is passed over if it is a SubIFD, or if it stands in
 * for an image in its own SubIFDs, as in DNG. One that is a page in its own right is read, unless
 * only a single image is wanted.
 */
#include "formats/tiff/contents.h"

#include "core/number_set.h"
#include "formats/tiff/tags.h"

#include <inttypes.h>

enum { MAX_SUBIFD_DEPTH = 8 };

struct walk {
    struct reader *reader;
    struct tiff_contents *contents;
    struct number_set seen;    /* some writers both list their SubIFDs and chain them */
    uint64_t directory_bytes;  /* so far */
    struct buffer full_images; /* the offsets again, without any reduced copies */
};

static llim_status walk_chain(struct walk *walk, uint64_t offset, unsigned depth);

static bool is_reduced(const struct ifd *ifd)
{
    return (ifd_first_value(ifd, TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) ||
           ifd_first_value(ifd, TIFFTAG_OSUBFILETYPE) == OFILETYPE_REDUCEDIMAGE;
}

/* Sound directories do not overlap, so this keeps the work in proportion to the file's size. */
static llim_status count_work(struct walk *walk, uint64_t bytes)
{
    const uint64_t size = walk->reader->input->size;
    walk->directory_bytes += MIN(bytes, size);
    if (walk->directory_bytes > 2 * size)
        return fail_damaged(walk->reader, "the TIFF directories overlap");
    return LLIM_OK;
}

static llim_status walk_subifds(struct walk *walk, const struct ifd *ifd, unsigned depth)
{
    const struct ifd_entry list = llim_ifd_find(ifd, TIFFTAG_SUBIFD);
    if (list.size == 0)
        return LLIM_OK;
    if (depth == MAX_SUBIFD_DEPTH)
        return fail_unsupported(walk->reader, "TIFF SubIFDs are nested over %d deep",
                                MAX_SUBIFD_DEPTH);
    if (list.size > ifd->input->size || list.offset > ifd->input->size - list.size)
        return fail_truncated(walk->reader, "the file ends before its list of SubIFDs");
    TRY(count_work(walk, list.size));
    for (uint64_t i = 0; i < list.count; i++)
        TRY(walk_chain(walk, llim_ifd_value(ifd, list, i), depth + 1));
    return LLIM_OK;
}

static llim_status visit(struct walk *walk, const struct ifd *ifd, unsigned depth)
{
    struct buffer *offsets = &walk->contents->offsets;
    const bool has_image = depth == 0 || llim_ifd_find(ifd, TIFFTAG_IMAGEWIDTH).count > 0;
    const bool reduced = is_reduced(ifd);
    TRY(count_work(walk, ifd->size));
    walk->reader->losses |= llim_tiff_dropped_tags(ifd);
    if (has_image && !reduced) {
        llim_buffer_append(offsets, &ifd->offset, sizeof ifd->offset);
        llim_buffer_append(&walk->full_images, &ifd->offset, sizeof ifd->offset);
    }
    const size_t listed = offsets->size;
    TRY(walk_subifds(walk, ifd, depth));
    if (reduced && depth == 0 && offsets->size == listed)
        llim_buffer_append(offsets, &ifd->offset, sizeof ifd->offset);
    else if (reduced)
        walk->reader->losses |= LOST_OVERVIEWS;
    return LLIM_OK;
}

static llim_status follow_links(struct walk *walk, struct ifd *ifd, uint64_t offset, unsigned depth)
{
    for (; offset != 0; offset = ifd->next) {
        bool is_new;
        TRY(llim_record(&walk->reader->error, llim_number_set_add(&walk->seen, offset, &is_new)));
        if (!is_new && depth > 0)
            break;
        if (!is_new)
            return fail_damaged(walk->reader, "the TIFF pages loop back to offset %" PRIu64,
                                offset);
        TRY(llim_ifd_read(ifd, walk->reader, &walk->contents->header, offset));
        TRY(visit(walk, ifd, depth));
    }
    return LLIM_OK;
}

static llim_status walk_chain(struct walk *walk, uint64_t offset, unsigned depth)
{
    struct ifd ifd = {0};
    llim_status status = follow_links(walk, &ifd, offset, depth);
    ifd_free(&ifd);
    return status;
}

llim_status llim_tiff_read_contents(struct tiff_contents *contents, struct reader *reader)
{
    TRY(llim_tiff_read_header(&contents->header, reader));
    struct walk walk = {.reader = reader, .contents = contents};
    llim_status status = walk_chain(&walk, contents->header.first_ifd, 0);
    if (walk.full_images.failed || contents->offsets.failed)
        status = llim_record(&reader->error, LLIM_ERROR_MEMORY);
    if (reader->wants_one_image && walk.full_images.size == sizeof(uint64_t) &&
        contents->offsets.size > sizeof(uint64_t)) {
        memcpy(contents->offsets.data, walk.full_images.data, sizeof(uint64_t));
        contents->offsets.size = sizeof(uint64_t);
        reader->losses |= LOST_OVERVIEWS;
    }
    llim_buffer_free(&walk.full_images);
    llim_number_set_free(&walk.seen);
    if (status == LLIM_ERROR_MEMORY)
        return status;
    contents->fault = reader->error;
    reader->error.status = LLIM_OK;
    return LLIM_OK;
}
