#include "recipe/chunks.h"

/* ---- The source ---- */

void llim_write_recipe_source(struct buffer *out, const struct recipe_source *source)
{
    buffer_clear(out);
    llim_buffer_append_u8(out, RECIPE_SOURCE);
    llim_buffer_append_u8(out, source->exact);
    llim_buffer_append_varint(out, source->size);
    llim_buffer_append(out, source->format, strlen(source->format));
}

llim_status llim_parse_recipe_source(struct cursor in, struct recipe_source *source)
{
    *source = (struct recipe_source){.exact = take_varint(&in, 1)};
    source->size = take_varint(&in, UINT64_MAX);
    if (in.failed || in.left == 0 || in.left >= FORMAT_NAME_BYTES)
        return LLIM_ERROR_DAMAGED;
    for (size_t i = 0; i < in.left; i++) {
        const uint8_t letter = in.next[i];
        if ((letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'))
            return LLIM_ERROR_DAMAGED;
        source->format[i] = (char)letter;
    }
    return LLIM_OK;
}

/* ---- The end ---- */

/* By their bits in the file. Any other loss or bit counts as the first. */
static const enum loss stored_losses[] = {
    LOST_OTHER_METADATA, LOST_GEOTIFF,      LOST_EXIF,           LOST_XMP,
    LOST_IPTC,           LOST_PRIVATE_TAGS, LOST_OTHER_TAGS,     LOST_PNG_CHUNKS,
    LOST_JPEG_SEGMENTS,  LOST_OVERVIEWS,    LOST_TRAILING_BYTES, LOST_LEADING_BYTES,
    CHANGED_PALETTE,     CHANGED_COLOR_KEY, CHANGED_ORIENTATION, CHANGED_MAXVAL,
    CHANGED_FROM_YCBCR,  LOST_HEADER,       LOST_TABLES};

void llim_write_recipe_end(struct buffer *out, const struct recipe_end *end)
{
    uint64_t bits = 0;
    loss_set others = end->losses;
    for (size_t i = 0; i < COUNT_OF(stored_losses); i++) {
        bits |= (uint64_t)((end->losses & stored_losses[i]) != 0) << i;
        others &= ~(loss_set)stored_losses[i];
    }
    buffer_clear(out);
    llim_buffer_append_u8(out, RECIPE_END);
    llim_buffer_append(out, end->hash, FILE_HASH_BYTES);
    llim_buffer_append_u8(out, end->lacks_images);
    llim_buffer_append_varint(out, bits | (others != 0));
}

llim_status llim_parse_recipe_end(struct cursor in, struct recipe_end *end)
{
    const uint8_t *hash = take_bytes(&in, FILE_HASH_BYTES);
    end->lacks_images = take_varint(&in, 1);
    const uint64_t bits = take_varint(&in, UINT64_MAX);
    if (in.failed || !hash)
        return LLIM_ERROR_DAMAGED;
    memcpy(end->hash, hash, FILE_HASH_BYTES);
    end->losses = bits >> COUNT_OF(stored_losses) != 0 ? stored_losses[0] : 0;
    for (size_t i = 0; i < COUNT_OF(stored_losses); i++)
        end->losses |= bits >> i & 1 ? stored_losses[i] : 0;
    return in.left > 0 ? LLIM_ERROR_TOO_NEW : LLIM_OK;
}
