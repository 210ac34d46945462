#include "container/history.h"

bool llim_may_follow(const struct header *previous, const struct header *header)
{
    return previous->lineage > 0 && header->number > 0 &&
           header->sequence == previous->sequence + 1 &&
           header->strip_rows == previous->strip_rows &&
           llim_images_alike(&header->image, &previous->image);
}

static struct plane kept_rows(const struct history *history, const struct strip *strip)
{
    struct plane rows = strip->rows;
    rows.stride = plane_row_bytes(&rows);
    rows.data = history->rows.data + header_first_row(&strip->header, strip->number) * rows.stride;
    return rows;
}

llim_status llim_history_record(struct history *history, const struct strip *strip)
{
    const struct header *header = &strip->header;
    if (header->sequence != history->header.sequence) {
        history->has_earlier = llim_may_follow(&history->header, header);
        history->header = *header;
    }
    history->strips = strip->number + 1;
    if (header->lineage == 0)
        return LLIM_OK;
    /* Between images that are alike this changes nothing, so the earlier rows stay. */
    buffer_clear(&history->rows);
    if (!llim_buffer_reserve(&history->rows, (size_t)image_bytes(&header->image)))
        return LLIM_ERROR_MEMORY;
    struct plane rows = kept_rows(history, strip);
    llim_plane_copy(&rows, &strip->rows);
    return LLIM_OK;
}

llim_status llim_history_lend(const struct history *history, struct strip *strip)
{
    bool begun = history->header.sequence == strip->header.sequence;
    bool kept = begun ? history->has_earlier && strip->number >= history->strips
                      : llim_may_follow(&history->header, &strip->header) &&
                            strip->number < history->strips;
    if (!kept)
        return LLIM_OK;
    struct plane rows = kept_rows(history, strip);
    buffer_clear(&strip->earlier);
    llim_buffer_append(&strip->earlier, rows.data, rows.stride * rows.height);
    return buffer_status(&strip->earlier);
}
