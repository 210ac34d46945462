#include "recipe/chunks.h"

#include <zstd.h>
#include <zstd_errors.h>

/* Enough for a page's directory and its text, and quick to index again for every chunk. */
enum { HISTORY_BYTES = 1 << 15 };

/* Fewer would never repay a frame's header. */
enum { MIN_COMPRESSED_BYTES = 24 };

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

/* ---- Steps ---- */

static llim_status remember(struct steps_codec *codec, const struct buffer *steps)
{
    struct buffer *history = &codec->history;
    const size_t added = MIN(steps->size, HISTORY_BYTES);
    llim_buffer_remove(history, 0, history->size - MIN(history->size, HISTORY_BYTES - added));
    llim_buffer_append(history, steps->data + steps->size - added, added);
    return buffer_status(history);
}

static bool is_out_of_memory(size_t result)
{
    return ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation;
}

static llim_status expand_frame(struct steps_codec *codec, struct cursor frame,
                                const struct buffer *steps)
{
    if (!codec->expander)
        codec->expander = ZSTD_createDCtx();
    if (!codec->expander)
        return LLIM_ERROR_MEMORY;
    ZSTD_DCtx_reset(codec->expander, ZSTD_reset_session_and_parameters);
    size_t result = ZSTD_DCtx_refPrefix(codec->expander, codec->history.data, codec->history.size);
    if (!ZSTD_isError(result))
        result =
            ZSTD_decompressDCtx(codec->expander, steps->data, steps->size, frame.next, frame.left);
    if (is_out_of_memory(result))
        return LLIM_ERROR_MEMORY;
    return result == steps->size ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

llim_status llim_expand_steps(struct steps_codec *codec, struct cursor in, struct buffer *steps)
{
    const size_t size = (size_t)take_varint(&in, MAX_STEPS_BYTES);
    if (in.failed || size == 0 || in.left > size)
        return LLIM_ERROR_DAMAGED;
    buffer_clear(steps);
    if (!llim_buffer_extend(steps, size))
        return LLIM_ERROR_MEMORY;
    if (in.left == size)
        memcpy(steps->data, in.next, size);
    else
        TRY(expand_frame(codec, in, steps));
    return remember(codec, steps);
}

/* Appends nothing if the frame would be no shorter than the steps. */
static llim_status append_frame(struct steps_codec *codec, const struct buffer *steps, int level,
                                struct buffer *out)
{
    if (!codec->compressor)
        codec->compressor = ZSTD_createCCtx();
    uint8_t *room = llim_buffer_reserve(out, steps->size);
    if (!codec->compressor || !room)
        return LLIM_ERROR_MEMORY;
    ZSTD_CCtx_reset(codec->compressor, ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_compressionLevel, level);
    ZSTD_CCtx_refPrefix(codec->compressor, codec->history.data, codec->history.size);
    const size_t result =
        ZSTD_compress2(codec->compressor, room, steps->size - 1, steps->data, steps->size);
    out->size += ZSTD_isError(result) ? 0 : result;
    return is_out_of_memory(result) ? LLIM_ERROR_MEMORY : LLIM_OK;
}

llim_status llim_compress_steps(struct steps_codec *codec, const struct buffer *steps, int level,
                                struct buffer *out, struct buffer *scratch)
{
    buffer_clear(out);
    llim_buffer_append_u8(out, RECIPE_STEPS);
    llim_buffer_append_varint(out, steps->size);
    const size_t head = out->size;
    if (steps->size >= MIN_COMPRESSED_BYTES)
        TRY(append_frame(codec, steps, level, out));
    if (out->size == head)
        llim_buffer_append(out, steps->data, steps->size);
    TRY(buffer_status(out));
    const llim_status status =
        llim_expand_steps(codec, cursor_over(out->data + 1, out->size - 1), scratch);
    if (status == LLIM_ERROR_MEMORY)
        return status;
    return status == LLIM_OK && memcmp(scratch->data, steps->data, steps->size) == 0
               ? LLIM_OK
               : LLIM_ERROR_VERIFY;
}

void llim_steps_codec_free(struct steps_codec *codec)
{
    llim_buffer_free(&codec->history);
    ZSTD_freeCCtx(codec->compressor);
    ZSTD_freeDCtx(codec->expander);
    *codec = (struct steps_codec){0};
}
