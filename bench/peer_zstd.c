/* Zstandard on the raw rows. */
#include "codec.h"

#include <zstd.h>

bool zstd_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                 struct cursor *coded)
{
    size_t capacity = ZSTD_compressBound(picture_bytes(picture));
    if (!llim_buffer_reserve(room, capacity))
        return false;
    size_t size = ZSTD_compress(room->data, capacity, picture->rows.data, picture_bytes(picture),
                                codec->effort);
    *coded = cursor_over(room->data, size);
    return !ZSTD_isError(size);
}

bool zstd_decode(struct cursor coded, const struct picture *picture)
{
    size_t size = picture_bytes(picture);
    return ZSTD_decompress(picture->rows.data, size, coded.next, coded.left) == size;
}
