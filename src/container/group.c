#include "container/group.h"

#include "container/attachments.h"

/* Of the list and of the values in it together, which is well within the limit on each. */
enum { MAX_ATTACHED_BYTES = LLIM_MAX_METADATA_BYTES / 2 };

static size_t chunk_bytes(const struct candidate_image *image)
{
    return image->recipes->size + image->metadata->size;
}

bool llim_group_admits(const struct group *group, const struct candidate_image *image)
{
    assert(group->is_open);
    const struct header *header = &image->strip->header;
    const llim_image member = header_member(&group->header);
    return llim_images_alike(&member, &header->image) &&
           group->header.sample_type == header->sample_type &&
           group->attachments.size + group->metadata_bytes + chunk_bytes(image) +
                   image->metadata_bytes <=
               MAX_ATTACHED_BYTES;
}

static llim_status copy_buffer(struct buffer *to, const struct buffer *from)
{
    buffer_clear(to);
    llim_buffer_append(to, from->data, from->size);
    return buffer_status(to);
}

/* The first image's recipe chunks stay whole, since readers look for the first of a file. */
static llim_status open_group(struct group *group, const struct candidate_image *image)
{
    group->is_open = true;
    group->header = image->strip->header;
    group->metadata_bytes = 0;
    buffer_clear(&group->rows);
    buffer_clear(&group->attachments);
    llim_attachments_append(&group->attachments, &(struct buffer){0}, image->metadata);
    TRY(copy_buffer(&group->first_recipes, image->recipes));
    return copy_buffer(&group->first_metadata, image->metadata);
}

llim_status llim_group_add(struct group *group, const struct candidate_image *image)
{
    const struct plane *rows = &image->strip->rows;
    if (group->is_open) {
        group->header.followers++;
        group->header.strip_rows = group->header.image.height += rows->height;
        llim_attachments_append(&group->attachments, image->recipes, image->metadata);
    } else {
        TRY(open_group(group, image));
    }
    group->metadata_bytes += image->metadata_bytes;
    for (size_t y = 0; y < rows->height; y++)
        llim_buffer_append(&group->rows, plane_row(rows, y), plane_row_bytes(rows));
    TRY(buffer_status(&group->rows));
    return buffer_status(&group->attachments);
}

llim_status llim_group_write_chunks(const struct group *group, struct buffer *out,
                                    struct error *error)
{
    const struct buffer *list = &group->attachments;
    llim_buffer_append(out, group->first_recipes.data, group->first_recipes.size);
    /* An image with no attachments takes one byte of the list. */
    if (!header_is_group(&group->header))
        llim_buffer_append(out, group->first_metadata.data, group->first_metadata.size);
    else if (list->size > header_images(&group->header))
        TRY(llim_metadata_write(ATTACHMENTS_KEY, list->data, list->size,
                                &(struct metadata_usage){0}, out, error));
    return llim_record(error, buffer_status(out));
}

void llim_group_free(struct group *group)
{
    llim_buffer_free(&group->rows);
    llim_buffer_free(&group->first_recipes);
    llim_buffer_free(&group->first_metadata);
    llim_buffer_free(&group->attachments);
}
