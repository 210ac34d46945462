#include "container/reference_image.h"

/* Whether an image may refer to the one that `previous` describes. */
static bool may_refer_to(const struct header *previous, const struct header *header)
{
    return previous->lineage > 0 && header->number > 0 &&
           header->stream_index == header_stream_end(previous) &&
           header->strip_rows == previous->strip_rows && headers_alike(header, previous);
}

static struct plane stored_rows(const struct reference_image *reference, const struct strip *strip)
{
    struct plane rows = strip->rows;
    rows.stride = plane_row_bytes(&rows);
    rows.data =
        reference->rows.data + header_first_row(&strip->header, strip->number) * rows.stride;
    return rows;
}

llim_status llim_reference_image_store(struct reference_image *reference, const struct strip *strip)
{
    const struct header *header = &strip->header;
    if (header->stream_index != reference->header.stream_index) {
        reference->holds_previous = may_refer_to(&reference->header, header);
        reference->header = *header;
    }
    reference->strips = strip->number + 1;
    if (header->lineage == 0)
        return LLIM_OK;
    assert(header_image_bytes(header) <= MAX_KEPT_BYTES);
    /* Between images that are alike this changes nothing, so the earlier rows stay. */
    buffer_clear(&reference->rows);
    if (!llim_buffer_reserve(&reference->rows, (size_t)header_image_bytes(header)))
        return LLIM_ERROR_MEMORY;
    struct plane rows = stored_rows(reference, strip);
    llim_plane_copy(&rows, &strip->rows);
    return LLIM_OK;
}

llim_status llim_reference_image_fetch(const struct reference_image *reference, struct strip *strip)
{
    bool overwriting = reference->header.stream_index == strip->header.stream_index;
    bool kept = overwriting ? reference->holds_previous && strip->number >= reference->strips
                            : may_refer_to(&reference->header, &strip->header) &&
                                  strip->number < reference->strips;
    if (!kept)
        return LLIM_OK;
    struct plane rows = stored_rows(reference, strip);
    buffer_clear(&strip->previous_rows);
    llim_buffer_append(&strip->previous_rows, rows.data, rows.stride * rows.height);
    return buffer_status(&strip->previous_rows);
}
